import type { EntityManager } from 'typeorm';
import type { Level } from '../../model/level';
import type { DomainState } from '../read/domain-state';
import type { Wanted } from '../store/reached-domains';
import type { Saving } from '../store/save-revision';
import type { Session } from '../store/session';
import type { Head } from '../store/setting-row';

/** What a write builds on. */
export interface Basis {
  current: DomainState;
  /** The database's clock, which dates the revision. */
  now: number;
}

/** A validated write, as far as saving and publishing need to know it. */
export interface Accepted extends Saving {
  current: DomainState;
  proposed: DomainState;
  /** Present if the write changes a name that has no definition here. It throws if another build now governs that name. */
  confirmNames?(this: void, session: Session, namesVersion: number): Promise<void>;
}

/** What planning and validation may do in a write's transaction. */
export interface TransactionAccess {
  /** Returns the manager for the host's code. Call it only when that code asks, as it may take the write out of its commit group. */
  lendManager(): EntityManager | undefined;
  /** Returns a session for the module's own statements, which see every earlier write. It takes the write out of its commit group. */
  session(): Promise<Session>;
  /** Present where other writes may be waiting for this one to be validated. */
  readonly sharing?: Sharing;
}

/** What validation owes to the other writes of a commit group. */
export interface Sharing {
  /** Runs validation that calls the host's code, which may take any time. */
  timed<T>(validate: () => Promise<T>): Promise<T>;
  /** Commits the earlier writes of the group, and never rejects. */
  commitEarlierWrites(this: void): Promise<void>;
  /** How long this write has waited to lock its domain again, which does not count as a validator's time. */
  waitedMs(this: void): number;
}

/** The steps of a write that depend on where it runs: in a transaction of the module's, in the host's, or in memory. */
export interface WriteTransaction extends TransactionAccess {
  queue(): Promise<void>;
  /** Locks the domain. For a global write it only reads, as that write takes its locks after its validation. */
  lock(): Promise<Basis>;
  /** In the module's own transaction, this resolves after the commit. In a host's or a chore's, it resolves once the rows are written. */
  save(accepted: Accepted): Promise<void>;
  /** @param afterCommit - To be called once the write has committed and this instance's readers can see it. */
  publish(accepted: Accepted, afterCommit: (() => void) | undefined): void;
  /** Called after a failure. Returns a transaction to try again in, if the write's basis did not hold. */
  retry?(): Promise<WriteTransaction | undefined>;
  /** Undoes what was not saved, and lets the next write in. It never rejects. */
  end(): Promise<void>;
}

/** The steps of a dry run, which reads where a write would lock, and saves nothing. */
export interface DryRunTransaction extends TransactionAccess, Pick<WriteTransaction, 'queue' | 'end'> {
  read(): Promise<Basis>;
}

/** The domains, as a global write finds them. */
export interface DomainAccess {
  /** Yields, a page at a time, the domains that have a row of one of these names. Without names, it yields all domains. */
  ids(names: readonly string[] | undefined): AsyncIterable<readonly string[]>;
  /** Loads the first few of these domains, and at least one. Each state has the wanted rows, and may lack all others. */
  load(domainIds: readonly string[], wanted: Wanted): Promise<DomainState[]>;
  /** Returns the domain's head and the levels at which a wanted row has changed since `since`, or undefined if history cannot tell. */
  changedSince(domainId: string, since: Head, wanted: Wanted): Promise<{ head: Head; levels: Level[] } | undefined>;
  /** Returns the domains that have been written since the last call, and perhaps some more. */
  written(global: DomainState): Promise<string[]>;
  /**
   * Waits for the domains' writes that are under way, and holds off later ones until the transaction ends. Returns the database's clock
   * at that moment, or `start-over` if the global level is no longer at this state or the transaction must let go of what it has read.
   */
  closeGate(global: DomainState): Promise<number | 'start-over'>;
}
