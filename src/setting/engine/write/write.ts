import type { EntityManager, QueryRunner } from 'typeorm';
import type { Progress } from '../../config/launch';
import type { Caller } from '../../model/caller';
import { type Change, type ChangeSet, namedLevel } from '../../model/change-set';
import type { SettingLimits } from '../../model/limits';
import type { Deadline } from '../../support/deadline';
import type { DomainState } from '../read/domain-state';
import { ListedLevels } from '../read/level-directory';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { Session } from '../store/session';

/** Works out changes that depend on what is stored. The writer calls it under the domain's lock. */
export type ChangeSource = (state: DomainState, session: Session) => Promise<readonly Change[]>;

/** A `ChangeSet`, or the same with changes that are worked out under the lock, as an import's and a revert's are. */
export interface WriteRequest extends Omit<ChangeSet, 'changes'> {
  changes: ChangeSet['changes'] | ChangeSource;
}

/** How a write is run. None of this belongs to the change set. */
export interface WriteOptions {
  /** Validates against the latest revision, takes no lock, and returns blockers in the result. */
  dryRun?: boolean | null;
  /** The host's manager, if the write is to join the host's transaction. */
  manager?: EntityManager;
  /** These replace the module's limits. */
  limits?: Partial<SettingLimits>;
  /** Called after each change has been checked. */
  onProgress?: Progress;
}

/** The switches that only a chore sets. */
export interface ChoreOptions {
  /** The name that the write retires. The write may remove its rows, though this build lacks its rules. */
  retiring?: string;
  /** The write only moves values, so it may also write values that a lock hides, and dates that have passed. */
  carried?: boolean;
  /** Runs only one pass of the validation: the pass over each value, or the pass over the settings together. */
  only?: 'each' | 'together';
  /** For a global write that each domain's own write will follow. Returns the whole domain, and the changes of its write. */
  followedBy?(this: void, domainId: string, session: Session): Promise<{ state: DomainState; changes: Change[] }>;
}

/** What each step of the write path knows of a write. Only `SettingWriter.open` builds a new one. */
export interface Write extends WriteRequest {
  limits: SettingLimits;
  registry: SettingValidatorRegistry;
  caller: Caller;
  options: WriteOptions & ChoreOptions;
  listed: ListedLevels;
  deadline: Deadline;
  /** Set if the write joins the host's transaction. */
  hostRunner?: QueryRunner;
  /** Called when a validator reads the domain through `SettingService`. */
  onServiceRead?(this: void): void;
}

/** A global write, as it is validated in one of the domains that it reaches. */
export function inDomain(write: Write, domainId: string, onServiceRead?: () => void): Write {
  const caller = write.caller.inDomain(domainId);
  return { ...write, caller, listed: new ListedLevels(caller), onServiceRead };
}

/** A chore's write, once the chore has worked out its changes. An override stays even if its level has left the host's list. */
export function withChoreChanges(write: Write, { changes, comment }: ChangeSet, options?: ChoreOptions): Write {
  const listed = write.listed.including(changes.flatMap((change) => namedLevel(change) ?? []));
  return { ...write, changes, comment, listed, options: { ...write.options, ...options } };
}
