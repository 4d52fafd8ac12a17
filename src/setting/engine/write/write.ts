import type { EntityManager, QueryRunner } from 'typeorm';
import type { Progress } from '../../config/launch';
import type { Caller } from '../../model/caller';
import type { Change, ChangeSet } from '../../model/change-set';
import type { SettingLimits } from '../../model/limits';
import type { Deadline } from '../../support/deadline';
import type { DomainState } from '../read/domain-state';
import type { ListedLevels } from '../read/level-directory';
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
  /** Validates against the latest revision, takes no lock, and gives blockers back in the result. */
  dryRun?: boolean | null;
  /** The host's, to join its transaction. */
  manager?: EntityManager;
  /** In the place of the module's. */
  limits?: Partial<SettingLimits>;
  /** The name that the write retires. Its rows may be removed, though this build lacks its rules. */
  retiring?: string;
  /** The write only moves values, so those that a lock hides may be written too, and dates that have passed. */
  carried?: boolean;
  /** Told after each change has been checked. */
  onProgress?: Progress;
  /** Runs one pass of the validation alone: that of each value, or that of the settings together. */
  only?: 'each' | 'together';
  /** For a global write that a domain's own write will follow: the whole domain, and the changes of that write. */
  followedBy?(this: void, domainId: string, session: Session): Promise<{ state: DomainState; changes: Change[] }>;
}

/** What each step of the write path is told of a write. */
export interface Write extends WriteRequest {
  limits: SettingLimits;
  registry: SettingValidatorRegistry;
  caller: Caller;
  options: WriteOptions;
  listed: ListedLevels;
  deadline: Deadline;
  /** Set if the write joins the host's transaction. */
  hostRunner?: QueryRunner;
  /** Is told when a validator reads the domain through `SettingService`. */
  onServiceRead?(this: void): void;
}
