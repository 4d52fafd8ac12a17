import { GLOBAL_PRIVILEGE, MUTATION, OWN, QUERY } from '../../contract/privileges';
import type { Language } from '../../rules/language';
import { Actor } from './actor';
import { requireId, type SettingDomain, type SettingIdentity, type SettingUser, toUser, type Writer } from './identity';
import { DOMAIN, GLOBAL, GLOBAL_ID, idAt, isWithin, kindOf, type Level, PARTNER, partnerIdOf } from './level';
import { SettingError } from './setting-error';
import { GLOBAL_TARGET, signedInTarget, type Target, wholeDomain } from './target';

/** An actor and what it acts on. The methods answer the questions that need both, such as which levels the call may reach. */
export class Caller {
  constructor(
    readonly actor: Actor,
    readonly target: Target,
  ) {}

  static signedIn(identity: SettingIdentity, language?: Language): Caller {
    return new Caller(Actor.signedIn(identity, language), signedInTarget(identity));
  }

  /** The host's own code, in the whole of a domain. */
  static trusted(domain: SettingDomain, user?: SettingUser): Caller {
    return new Caller(Actor.trusted(user), wholeDomain(domain));
  }

  /** Like `trusted`, at the global level, or in a domain that is known by its id alone. */
  static trustedIn(domainId: string, user?: SettingUser): Caller {
    return Caller.trusted(domainId === GLOBAL_ID ? GLOBAL_TARGET.domain : { id: domainId }, user);
  }

  get domainId(): string {
    return this.target.domainId;
  }

  /**
   * Checks the privilege of an operation.
   * @param byLevel - The operation also serves an actor who has only `setting:global` or a `setting:own:KIND`. Such a caller comes back
   * with `target.lacks` set, and the operation must then check the level.
   */
  admittedTo(privilege: string, byLevel: boolean): Caller {
    const { actor } = this;
    if (actor.can(privilege)) return this;
    if (!byLevel || (!actor.can(GLOBAL_PRIVILEGE) && this.ownKinds.length === 0)) actor.require(privilege);
    return new Caller(actor, { ...this.target, lacks: privilege });
  }

  /** Returns this caller, unless `level` is the global level. That is no part of a domain, so the actor needs `setting:global` and gets a new target. */
  at(level: Level | undefined): Caller {
    if (level !== GLOBAL || this.target.level === GLOBAL) return this;
    this.actor.require(GLOBAL_PRIVILEGE, 'The global level');
    if (this.target.partnerDomain)
      throw new SettingError('FORBIDDEN', "A partner's user cannot reach the global level.");
    return new Caller(this.actor, GLOBAL_TARGET);
  }

  /** Like `at`, but refuses a caller who was admitted only for its own levels. */
  withAll(level: Level | undefined): Caller {
    const caller = this.at(level);
    caller.actor.require(caller.target.lacks);
    return caller;
  }

  /** Returns the same actor with the whole of this domain as its target. A global write uses that caller to check each domain that it reaches. */
  inDomain(id: string): Caller {
    return new Caller(this.actor, wholeDomain({ id }));
  }

  /** The kinds for which the actor has both `setting:own:KIND` and a level of its own. */
  get ownKinds(): string[] {
    return [...this.target.ownLevels.keys()].filter((kind) => this.actor.can(OWN + kind));
  }

  /** Whether the actor may read only those settings whose kind of override is among its `ownKinds`. */
  get readsOwnOnly(): boolean {
    return this.target.lacks !== undefined && !this.actor.can(QUERY);
  }

  owns(level: Level): boolean {
    const kind = kindOf(level);
    return this.target.ownLevels.get(kind) === level && this.actor.can(OWN + kind);
  }

  mayWriteAt(level: Level): boolean {
    if (level === GLOBAL) return this.target.level === GLOBAL;
    return this.owns(level) || (this.actor.can(MUTATION) && isWithin(level, this.target.level));
  }

  reaches(level: Level): boolean {
    if (this.target.level === GLOBAL) return level === GLOBAL;
    return (!this.target.lacks && isWithin(level, this.target.level)) || this.owns(level);
  }

  /** The level that a request is about: the level that it names, else the target's. Refuses a level that is out of reach. */
  levelFor(requested: Level = this.target.level): Level {
    if (this.reaches(requested)) return requested;
    if (this.target.lacks) throw new SettingError('FORBIDDEN', this.ownLevelsOnly());
    const other =
      requested === DOMAIN || kindOf(requested) === PARTNER ? "another partner's" : `a ${kindOf(requested)}'s`;
    throw new SettingError('FORBIDDEN', `A partner's user cannot reach ${other} settings.`);
  }

  /** Returns what a change stores about who made it, or null if the actor has no user. */
  asWriter(): Writer | null {
    const signature = this.actor.signature();
    const partnerId = partnerIdOf(this.target.level);
    return signature && partnerId !== undefined ? { ...signature, partnerId } : signature;
  }

  /** A stored writer as this caller may see it. A partner's user sees only itself and its colleagues, and gets null for anyone else. */
  seenWriter(writer: Writer | null): SettingUser | null {
    const { user } = this.actor;
    const partnerId = partnerIdOf(this.target.level);
    if (partnerId === undefined || writer?.partnerId === partnerId) return toUser(writer);
    return user && writer?.id === requireId(user, 'user') ? toUser(writer) : null;
  }

  /** The message names the actor's own levels first, as a request has more often left the level out than lacked a privilege. */
  private ownLevelsOnly(): string {
    const { ownLevels, lacks } = this.target;
    const levels = this.ownKinds.map(
      (kind) => `kind "${kind}" with id ${JSON.stringify(idAt(ownLevels.get(kind) as Level))}`,
    );
    if (this.actor.can(GLOBAL_PRIVILEGE)) levels.push('kind "global"');
    return `Name a level that is yours: ${levels.join(', or ')}. Any other needs the privilege "${lacks}".`;
  }
}
