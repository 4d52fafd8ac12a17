import type { Caller } from '../setting/core/caller';
import { Deadline } from '../setting/core/deadline';
import type { SettingConfig } from '../setting/core/options';
import { Semaphore } from '../setting/core/semaphore';
import { DomainState } from '../setting/read/domain-state';
import type { EffectiveValues } from '../setting/read/effective-values';
import { Partners } from '../setting/read/partner-directory';
import { StateCache } from '../setting/read/state-cache';
import type { SettingValidatorRegistry } from '../setting/registry/setting-validator.registry';
import type { Database } from '../setting/store/database';
import type { Change } from '../setting/write/change';
import { Judge } from '../setting/write/judge';
import { ValidatorScope } from '../setting/write/validate/validator-scope';
import type { WriteOptions } from '../setting/write/write';
import type { WriteResult } from '../setting/write/write-result';

/** A cache with nothing behind it. */
export class MemoryStates extends StateCache {
  template: DomainState | undefined;

  constructor(
    config: SettingConfig,
    database: Database,
    private readonly values: EffectiveValues,
  ) {
    super(config, database);
  }

  protected override async load(domainId: string, basis: DomainState | undefined): Promise<DomainState> {
    const { template, values } = this;
    if (basis) return basis;
    if (!template) return DomainState.empty(domainId);
    // A secret is bound to its domain.
    const rows = Array.from(template.rows(), (row) => ({
      ...row,
      sealed: row.sealed && values.keyring.seal(values.textOf(template.domainId, row) as string, { ...row, domainId }),
    }));
    return DomainState.empty(domainId).with(template, [], rows);
  }
}

/** Judges a write as the real writer does, and keeps the outcome in the cache alone. */
export class MemoryWriter {
  private readonly turn = new Semaphore(1);
  private readonly judge: Judge;

  constructor(
    private readonly config: SettingConfig,
    values: EffectiveValues,
    private readonly states: MemoryStates,
  ) {
    this.judge = new Judge(config, values, new ValidatorScope());
  }

  async write(
    changes: readonly Change[],
    registry: SettingValidatorRegistry,
    caller: Caller,
    options: WriteOptions = {},
  ): Promise<WriteResult> {
    const { config, judge, states } = this;
    judge.scope.refuseInside();
    const deadline = new Deadline(config.limits.writeTimeoutMs, () => new Error('The write took too long.'));
    await this.turn.acquire(deadline);
    const pin = states.pin(caller.domainId);
    try {
      const current = await states.get(caller.domainId);
      const write = {
        changes,
        registry,
        caller,
        options,
        deadline,
        limits: config.limits,
        partners: new Partners(caller),
      };
      const lookUp = async (): Promise<object> => ({ skipServerRules: true });
      const result = await judge.decide(judge.propose(write, changes, current, Date.now()), {
        lookUp,
        manager: options.manager,
      });
      if (result.applied) pin.update(result.proposed, current);
      return result;
    } finally {
      pin.release();
      this.turn.release();
      deadline.clear();
    }
  }
}
