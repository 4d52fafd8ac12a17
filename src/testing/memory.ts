import type { EntityManager } from 'typeorm';
import type { SettingConfig } from '../setting/core/options';
import { Semaphore } from '../setting/core/semaphore';
import { DomainState } from '../setting/read/domain-state';
import type { EffectiveValues } from '../setting/read/effective-values';
import type { NameCache } from '../setting/read/name-cache';
import { StateCache } from '../setting/read/state-cache';
import type { ValidatorScope } from '../setting/read/validator-scope';
import type { Database } from '../setting/store/database';
import type { Accepted, Basis, DryRunTransaction, WriteTransaction } from '../setting/write/transaction.types';
import type { Write } from '../setting/write/write';

/** A cache with nothing behind it. */
export class MemoryStates extends StateCache {
  template: DomainState | undefined;

  constructor(
    config: SettingConfig,
    database: Database,
    scope: ValidatorScope,
    names: NameCache,
    private readonly values: EffectiveValues,
  ) {
    super(config, database, scope, names);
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

/** Gives the real writer transactions that keep their outcome in the cache alone. */
export class MemoryTransactions {
  private readonly turn = new Semaphore(1);

  constructor(private readonly states: MemoryStates) {}

  hostRunnerOf(): undefined {
    return undefined;
  }

  forWrite(write: Write): WriteTransaction {
    return new MemoryTransaction(this.states, this.turn, write);
  }

  forDryRun(write: Write): DryRunTransaction {
    return new MemoryTransaction(this.states, this.turn, write);
  }
}

class MemoryTransaction implements WriteTransaction, DryRunTransaction {
  readonly manager: EntityManager | undefined;
  private hasTurn = false;

  constructor(
    private readonly states: MemoryStates,
    private readonly turn: Semaphore,
    private readonly write: Write,
  ) {
    this.manager = write.options.manager;
  }

  async queue(): Promise<void> {
    this.hasTurn = await this.turn.acquire(this.write.deadline);
  }

  lock(): Promise<Basis> {
    return this.read();
  }

  async read(): Promise<Basis> {
    return { current: await this.states.get(this.write.caller.domainId), now: Date.now() };
  }

  /** There is no database to save to. */
  async save(): Promise<void> {}

  publish({ proposed, current }: Accepted): void {
    const pin = this.states.pin(current.domainId);
    pin.update(proposed, current);
    pin.release();
  }

  async end(): Promise<void> {
    if (this.hasTurn) this.turn.release();
  }

  async session(): Promise<never> {
    throw new Error('The test settings have no database.');
  }
}
