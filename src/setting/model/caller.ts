import type { Language } from '../../rules/language';
import { isRecord } from '../../rules/objects';
import { type SettingDomain, type SettingIdentity, type SettingUser, userOf, type Writer } from './identity';
import {
  DOMAIN,
  GLOBAL,
  GLOBAL_ID,
  idAt,
  isWithin,
  kindOf,
  type Level,
  overrideLevel,
  PARTNER,
  partnerIdOf,
  partnerLevel,
  USER,
} from './level';
import { SettingError } from './setting-error';
import { idProblem, isId, toStorable } from './text';

export const QUERY = 'setting:query';
export const MUTATION = 'setting:mutation';
export const GLOBAL_PRIVILEGE = 'setting:global';
/** Before a kind, the privilege for a caller's own level of that kind. */
export const OWN = 'setting:own:';

/** What validators and hooks get as the domain of the global level. */
const GLOBAL_DOMAIN: SettingDomain = Object.freeze({ id: GLOBAL_ID });

const NO_LEVELS: ReadonlyMap<string, Level> = new Map();

/** Who reads or writes, with ids that are known to be usable. */
export class Caller {
  readonly domainId: string;
  /** The highest level that the caller can reach. For a partner's own user, it is that partner's. */
  readonly level: Level;

  private constructor(
    readonly domain: SettingDomain,
    readonly user: SettingUser | undefined,
    readonly partnerDomain: SettingDomain | undefined,
    readonly privileges: readonly string[] | 'all',
    /** The language of the messages that it gets. Without one, they stay as they are written. */
    readonly language?: Language,
    readonly expiresAt?: number,
    /** By kind, the caller's own user, partner, site and the like. */
    readonly ownLevels = NO_LEVELS,
    /** The privilege that the operation asks of everyone else. The caller was let in for the global level, or for its own. */
    readonly lacks?: string,
  ) {
    const isGlobal = domain === GLOBAL_DOMAIN;
    this.domainId = isGlobal ? GLOBAL_ID : idOf(domain, 'domain');
    this.level = isGlobal ? GLOBAL : partnerDomain ? partnerLevel(idOf(partnerDomain, 'partner')) : DOMAIN;
    if (user) idOf(user, 'user');
  }

  static of(
    { domain, user, partnerDomain, privileges, expiresAt, levels }: SettingIdentity,
    language?: Language,
  ): Caller {
    if (!user) throw new TypeError('The identity has no user.');
    if (!Array.isArray(privileges)) throw new TypeError('The privileges of an identity must be an array.');
    const endsAt = expiresAt ? new Date(expiresAt).getTime() : undefined;
    // A token's `exp` taken for milliseconds is a time in early 1970, and would only ever read as "expired".
    if (endsAt !== undefined && (Number.isNaN(endsAt) || (endsAt > 1e9 && endsAt < 1e10))) {
      throw new TypeError("The identity's expiresAt is no date, or is in seconds. Give new Date(exp * 1000).");
    }
    const own = new Map<string, Level>();
    for (const [kind, holder] of Object.entries({ ...levels, [USER]: user, [PARTNER]: partnerDomain })) {
      if (holder) own.set(kind, overrideLevel(kind, idOf(holder, kind)));
    }
    return new Caller(domain, user, partnerDomain ?? undefined, privileges, language, endsAt, own);
  }

  /** The host's own code, which is validated like anyone but needs no privilege. */
  static trusted(domain: SettingDomain, user?: SettingUser): Caller {
    return new Caller(domain, user, undefined, 'all');
  }

  /** Like `trusted`, at the global level, or in a domain that is known by its id alone. */
  static trustedIn(domainId: string, user?: SettingUser): Caller {
    return Caller.trusted(domainId === GLOBAL_ID ? GLOBAL_DOMAIN : { id: domainId }, user);
  }

  /** @param byLevel - The operation also serves those who have only `setting:global` or a `setting:own:KIND`, and checks the level. */
  admittedTo(privilege: string, byLevel: boolean): Caller {
    if (this.can(privilege)) return this;
    if (!byLevel || (!this.can(GLOBAL_PRIVILEGE) && this.ownKinds.length === 0)) this.require(privilege);
    const { domain, user, partnerDomain, privileges, language, expiresAt, ownLevels } = this;
    return new Caller(domain, user, partnerDomain, privileges, language, expiresAt, ownLevels, privilege);
  }

  /** The caller of a request about this level. The global level is no part of the caller's domain. */
  at(level: Level | undefined): Caller {
    if (level !== GLOBAL || this.level === GLOBAL) return this;
    this.require(GLOBAL_PRIVILEGE, 'The global level');
    if (this.partnerDomain) throw new SettingError('FORBIDDEN', "A partner's user cannot reach the global level.");
    return new Caller(GLOBAL_DOMAIN, this.user, undefined, this.privileges, this.language, this.expiresAt);
  }

  /** Like `at`, for a request that covers more than the caller's own levels, and so needs the operation's own privilege. */
  withAll(level: Level | undefined): Caller {
    const caller = this.at(level);
    caller.require(caller.lacks);
    return caller;
  }

  /** The writer of the global level, in a domain that its write reaches. */
  inDomain(id: string): Caller {
    return new Caller({ id }, this.user, undefined, this.privileges, this.language);
  }

  /** The kinds for which the caller has both `setting:own:KIND` and a level. */
  get ownKinds(): string[] {
    return [...this.ownLevels.keys()].filter((kind) => this.can(OWN + kind));
  }

  /** Whether it may read only the settings of those kinds. */
  get readsOwnOnly(): boolean {
    return this.lacks !== undefined && !this.can(QUERY);
  }

  owns(level: Level): boolean {
    const kind = kindOf(level);
    return this.ownLevels.get(kind) === level && this.can(OWN + kind);
  }

  mayWriteAt(level: Level): boolean {
    return level === GLOBAL
      ? this.level === GLOBAL
      : this.owns(level) || (this.can(MUTATION) && isWithin(level, this.level));
  }

  can(privilege: string | undefined): boolean {
    return privilege === undefined || this.privileges === 'all' || this.privileges.includes(privilege);
  }

  require(privilege: string | undefined, subject = 'This'): void {
    if (!this.can(privilege)) throw new SettingError('FORBIDDEN', `${subject} needs the privilege "${privilege}".`);
  }

  reaches(level: Level): boolean {
    if (this.level === GLOBAL) return level === GLOBAL;
    return (!this.lacks && isWithin(level, this.level)) || this.owns(level);
  }

  /** The level that a request is about: the one that it names, else the caller's own. */
  levelFor(requested: Level = this.level): Level {
    if (this.reaches(requested)) return requested;
    if (this.lacks) throw new SettingError('FORBIDDEN', this.ownLevelsOnly());
    const other =
      requested === DOMAIN || kindOf(requested) === PARTNER ? "another partner's" : `a ${kindOf(requested)}'s`;
    throw new SettingError('FORBIDDEN', `A partner's user cannot reach ${other} settings.`);
  }

  /** The message names the caller's own levels first, as it has more often left the level out than lacked a privilege. */
  private ownLevelsOnly(): string {
    const levels = this.ownKinds.map(
      (kind) => `kind "${kind}" with id ${JSON.stringify(idAt(this.ownLevels.get(kind) as Level))}`,
    );
    if (this.can(GLOBAL_PRIVILEGE)) levels.push('kind "global"');
    return `Name a level that is yours: ${levels.join(', or ')}. Any other needs the privilege "${this.lacks}".`;
  }

  /** What is stored about the writer. */
  asWriter(): Writer | null {
    const signature = this.signature();
    const partnerId = partnerIdOf(this.level);
    return signature && partnerId !== undefined ? { ...signature, partnerId } : signature;
  }

  /** A partner's user is told of itself and of its own colleagues, and not who works for the domain or for another partner. */
  seenWriter(writer: Writer | null): SettingUser | null {
    const partnerId = partnerIdOf(this.level);
    if (partnerId === undefined || writer?.partnerId === partnerId) return userOf(writer);
    return this.user && writer?.id === idOf(this.user, 'user') ? userOf(writer) : null;
  }

  /** The fields of the host's user that the module keeps. */
  signature(): SettingUser | null {
    if (!this.user) return null;
    const signature: SettingUser = { id: idOf(this.user, 'user') };
    for (const field of ['name', 'email', 'description'] as const) {
      const text = this.user[field];
      if (typeof text === 'string') signature[field] = toStorable(text);
    }
    return signature;
  }
}

/** A host whose keys are serial numbers may hand them over as they are. */
export function idOf(holder: { id: string } | undefined, what: string): string {
  const id = Number.isSafeInteger(holder?.id) ? String(holder?.id) : holder?.id;
  if (isId(id)) return id;
  // Only the keys, as the object may hold a password.
  const keys = id === undefined && isRecord(holder) ? Object.keys(holder).filter((key) => key !== 'id') : [];
  const hint = keys.length > 0 ? ` The ${what} has no "id", only ${keys.slice(0, 10).join(', ')}.` : '';
  throw new TypeError(idProblem(what) + hint);
}
