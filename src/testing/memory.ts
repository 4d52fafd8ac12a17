import type { EntityManager } from 'typeorm';
import { DomainState, NO_GLOBAL_VALUES } from '../setting/engine/read/domain-state';
import type { EffectiveValues } from '../setting/engine/read/effective-values';
import { LoadRoom } from '../setting/engine/read/load-room';
import type { NameCache } from '../setting/engine/read/name-cache';
import { RefillCheck } from '../setting/engine/read/refill-check';
import type { StateCache } from '../setting/engine/read/state-cache';
import type { StateLoader } from '../setting/engine/read/state-loader';
import type { GlobalLoad } from '../setting/engine/store/load-global';
import type { Session } from '../setting/engine/store/session';
import type {
  Accepted,
  Basis,
  DomainAccess,
  DryRunTransaction,
  WriteTransaction,
} from '../setting/engine/write/transaction.types';
import type { Write } from '../setting/engine/write/write';
import { GLOBAL_ID } from '../setting/model/level';
import { Semaphore } from '../setting/support/semaphore';

/** Stands in for the database, and keeps each domain's latest state. */
export class MemoryStates implements Pick<StateLoader, keyof StateLoader> {
  /** The state that each new domain starts with. */
  template: DomainState | undefined;
  readonly refills = new RefillCheck();
  readonly room = new LoadRoom();
  restoring = false;
  readonly saved = new Map<string, DomainState>();

  constructor(
    readonly names: NameCache,
    private readonly values: EffectiveValues,
  ) {}

  async domain(domainId: string): Promise<DomainState> {
    const state = this.saved.get(domainId) ?? this.first(domainId);
    this.saved.set(domainId, state);
    return state.on(this.saved.get(GLOBAL_ID) ?? NO_GLOBAL_VALUES);
  }

  /** Every write goes through the cache, so no cached domain is behind. */
  async global(): Promise<GlobalLoad> {
    const state = await this.domain(GLOBAL_ID);
    return { head: state, rows: [...state.rows()], written: [], namesVersion: 0, facts: null };
  }

  bringForward(_: Session, domainId: string): Promise<DomainState> {
    return this.domain(domainId);
  }

  private first(domainId: string): DomainState {
    const { template, values } = this;
    if (!template || domainId === GLOBAL_ID) return DomainState.empty(domainId);
    // A sealed secret is bound to its domain, so it is sealed again for this one.
    const rows = Array.from(template.rows(), (row) => ({
      ...row,
      sealed:
        row.sealed && values.keyring.seal(values.plainText(template.domainId, row) as string, { ...row, domainId }),
    }));
    return DomainState.empty(domainId).with(template, [], rows);
  }
}

/** Supplies the real writer with transactions that keep their outcome in memory. */
export class MemoryTransactions {
  private readonly turn = new Semaphore(1);

  constructor(
    private readonly states: MemoryStates,
    private readonly cache: StateCache,
  ) {}

  /** Writes take turns, so no domain changes while a global write is validated. */
  async domainsFor(): Promise<DomainAccess> {
    const { states } = this;
    return {
      async *ids() {
        yield [...states.saved.keys()].filter((id) => id !== GLOBAL_ID);
      },
      load: (domainIds) => Promise.all(domainIds.map((id) => states.domain(id))),
      changedSince: async () => undefined,
      written: async () => [],
      closeGate: async () => Date.now(),
    };
  }

  findHostRunner(): undefined {
    return undefined;
  }

  forWrite(write: Write): WriteTransaction & DryRunTransaction {
    return new MemoryTransaction(this.states, this.cache, this.turn, write);
  }

  forDryRun(write: Write): DryRunTransaction {
    return this.forWrite(write);
  }
}

class MemoryTransaction implements WriteTransaction, DryRunTransaction {
  private hasTurn = false;

  constructor(
    private readonly states: MemoryStates,
    private readonly cache: StateCache,
    private readonly turn: Semaphore,
    private readonly write: Write,
  ) {}

  async queue(): Promise<void> {
    this.hasTurn = await this.turn.acquire(this.write.deadline);
  }

  lock(): Promise<Basis> {
    return this.read();
  }

  async read(): Promise<Basis> {
    return { current: await this.states.domain(this.write.caller.domainId), now: Date.now() };
  }

  async save({ proposed }: Accepted): Promise<void> {
    this.states.saved.set(proposed.domainId, proposed);
  }

  publish({ proposed, current }: Accepted): void {
    const pin = this.cache.pin(current.domainId);
    pin.update(proposed, current);
    pin.release();
  }

  async end(): Promise<void> {
    if (this.hasTurn) this.turn.release();
  }

  lendManager(): EntityManager | undefined {
    return this.write.options.manager;
  }

  async session(): Promise<never> {
    throw new Error('The test settings have no database.');
  }
}
