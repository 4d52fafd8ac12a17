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
  /** Present if it changes a name that has no definition here. Throws if another build has come to govern that name. */
  confirmNames?(this: void, session: Session, namesVersion: number): Promise<void>;
}

/** What planning and validation may do in a write's transaction. */
export interface TransactionAccess {
  /** For `context.manager`. */
  readonly manager: EntityManager | undefined;
  /** For statements of our own. They find every earlier write. */
  session(): Promise<Session>;
  /** Present where other writes may be waiting for this one to be validated. */
  readonly sharing?: Sharing;
}

/** What validation owes to the other writes of a commit group. */
export interface Sharing {
  /** Runs validation that calls the host's code, which may take any time. */
  timed<T>(validate: () => Promise<T>): Promise<T>;
  /** Commits the earlier writes of the group. It never rejects. */
  commitEarlierWrites(this: void): Promise<void>;
  /** How long this write has waited to lock its domain again, which does not count as a validator's time. */
  waitedMs(this: void): number;
}

/** The steps of a write that depend on where it runs: in a transaction of the module's, in the host's, or in memory. */
export interface WriteTransaction extends TransactionAccess {
  queue(): Promise<void>;
  lock(): Promise<Basis>;
  /** Resolves when the write is as safe as this transaction can make it. */
  save(accepted: Accepted): Promise<void>;
  /** @param afterCommit - To call once the write is committed, and this instance's readers get it. */
  publish(accepted: Accepted, afterCommit: (() => void) | undefined): void;
  /** Called after a failure. Gives a transaction to try again in, if the write's basis did not hold. */
  retry?(): Promise<WriteTransaction | undefined>;
  /** Undoes what was not saved, and lets the next write in. It never rejects. */
  end(): Promise<void>;
}

/** The same for a dry run, which reads where a write would lock, and saves nothing. */
export interface DryRunTransaction extends TransactionAccess {
  queue(): Promise<void>;
  read(): Promise<Basis>;
  end(): Promise<void>;
}

/** The domains, as a global write finds them. */
export interface DomainAccess {
  /** A page at a time: those that have a row of one of these names, or without names, all. */
  ids(names: readonly string[] | undefined): AsyncIterable<readonly string[]>;
  /** The first few of these domains, at least one. Each state has the rows that are asked for, and may lack all others. */
  load(domainIds: readonly string[], wanted: Wanted): Promise<DomainState[]>;
  /** The domain's head, and the levels at which a wanted row has changed since an earlier one. Nothing if that cannot be told. */
  changedSince(domainId: string, since: Head, wanted: Wanted): Promise<{ head: Head; levels: Level[] } | undefined>;
  /** The domains that have been written since the last call, and perhaps some more. */
  written(global: DomainState): Promise<string[]>;
  /**
   * Waits for the domains' writes that are under way, and holds off later ones until the transaction ends. Gives the database's clock from
   * when it had them all held off.
   * @throws StartOverError if the global level is no longer at this state
   */
  closeGate(global: DomainState): Promise<number>;
}
