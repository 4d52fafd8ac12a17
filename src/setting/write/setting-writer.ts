import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../core/caller';
import { Deadline } from '../core/deadline';
import { SettingConfig } from '../core/options';
import { throwOnBlocker } from '../core/setting-error';
import { DomainState } from '../read/domain-state';
import { EffectiveValues } from '../read/effective-values';
import { PartnerDirectory, type Partners } from '../read/partner-directory';
import { bringForward, type Hold, StateCache } from '../read/state-cache';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { Database, type Verdict } from '../store/database';
import { unavailable } from '../store/database-errors';
import { lockDomain, readHead } from '../store/lock-domain';
import { type Revision, saveRevision } from '../store/save-revision';
import type { Session } from '../store/session';
import type { Change } from './change';
import { checkWrite } from './change-shape';
import { DatabaseRules } from './database-rules';
import { planWrite } from './plan';
import { validatePlan } from './validate-plan';
import { ValidatorScope } from './validator-scope';
import { WriteQueue } from './write-queue';
import type { WriteOptions, WriteResult } from './write-result';

interface Write {
  changes: readonly Change[];
  registry: SettingValidatorRegistry;
  caller: Caller;
  options: WriteOptions;
  partners: Partners;
  deadline: Deadline;
}

/** The one way to change a setting. */
@Injectable()
export class SettingWriter {
  private readonly scope = new ValidatorScope();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(PartnerDirectory) private readonly directory: PartnerDirectory,
    @Inject(DatabaseRules) private readonly databaseRules: DatabaseRules,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
  ) {}

  /** Saves all of the changes as one revision, or none of them. */
  async write(
    changes: readonly Change[],
    registry: SettingValidatorRegistry,
    caller: Caller,
    options: WriteOptions = {},
  ): Promise<WriteResult> {
    this.scope.refuseInside();
    const { limits } = this.config;
    // The plan checks this too. A write that is bound to fail need not wait for the lock first.
    if (!options.dryRun) throwOnBlocker(checkWrite(changes, options, limits));

    const deadline = new Deadline(limits.writeTimeoutMs, () =>
      unavailable(`The write took more than ${limits.writeTimeoutMs} ms (limits.writeTimeoutMs). Nothing was saved.`),
    );
    try {
      // Asked before the lock is taken, so that the host's query does not lengthen it.
      const partners = await deadline.race(this.directory.of(caller));
      const write = { changes, registry, caller, options, partners, deadline };
      return await this.queue.run(options.dryRun ? undefined : caller.domainId, deadline, () => this.transact(write));
    } finally {
      deadline.clear();
    }
  }

  private async transact(write: Write): Promise<WriteResult> {
    const hold = this.cache.hold(write.caller.domainId);
    try {
      const result = await this.database.transaction(write.deadline, (session) => this.attempt(write, session, hold));
      if (result.applied) hold.offer(result.proposed, result.current);
      return result;
    } finally {
      hold.release();
    }
  }

  private async attempt(write: Write, session: Session, hold: Hold): Promise<Verdict<WriteResult>> {
    const { changes, registry, caller, options, partners, deadline } = write;
    const { values, config } = this;
    const { domainId } = caller;
    const { limits } = config;

    const basis = hold.latest();
    const head = await (options.dryRun ? readHead : lockDomain)(session, domainId, limits);
    const known = hold.latest() ?? DomainState.empty(domainId);
    const current = known.isAt(head) ? known : await bringForward(session, domainId, hold.latest());
    hold.offer(current, basis);

    const revision: Revision = {
      domainId,
      revision: current.revision + 1,
      stamp: randomUUID(),
      at: head.now,
      writer: caller.signature(),
      comment: options.comment || null,
    };
    const plan = planWrite({ changes, options, current, revision, caller, partners, values, config });
    const violations = await this.scope.run(() =>
      validatePlan({
        plan,
        registry,
        values,
        caller,
        partners,
        deadline,
        limits,
        manager: session.manager,
        lookUp: (candidates) => this.databaseRules.lookUp(session, domainId, candidates, limits.jsonDepth),
      }),
    );
    const result = { ...plan, violations, partners, applied: !options.dryRun };
    if (options.dryRun) return { result, commit: false };

    throwOnBlocker(violations);
    const commit = plan.steps.length > 0;
    if (commit) await saveRevision(session, revision, plan.steps);
    return { result, commit };
  }
}
