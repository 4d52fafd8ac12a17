import type { SettingDomain, SettingIdentity, SettingUser } from './identity';
import { DOMAIN, isWithin, type Level, partnerLevel } from './level';
import { SettingError } from './setting-error';
import { idProblem, isId, toStorable } from './text';

export const QUERY = 'setting:query';
export const MUTATION = 'setting:mutation';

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
    readonly expiresAt?: number,
  ) {
    this.domainId = idOf(domain, 'domain');
    this.level = partnerDomain ? partnerLevel(idOf(partnerDomain, 'partner')) : DOMAIN;
    if (user) idOf(user, 'user');
  }

  static of({ domain, user, partnerDomain, privileges, expiresAt }: SettingIdentity): Caller {
    if (!user) throw new TypeError('The identity has no user.');
    if (!Array.isArray(privileges)) throw new TypeError('The privileges of an identity must be an array.');
    const endsAt = expiresAt ? new Date(expiresAt).getTime() : undefined;
    // A token's `exp` taken for milliseconds is a time in early 1970, and would only ever read as "expired".
    if (endsAt !== undefined && (Number.isNaN(endsAt) || (endsAt > 1e9 && endsAt < 1e10))) {
      throw new TypeError("The identity's expiresAt is no date, or is in seconds. Give new Date(exp * 1000).");
    }
    return new Caller(domain, user, partnerDomain ?? undefined, privileges, endsAt);
  }

  /** The host's own code, which is validated like anyone but needs no privilege. */
  static trusted(domain: SettingDomain, user?: SettingUser): Caller {
    return new Caller(domain, user, undefined, 'all');
  }

  can(privilege: string | undefined): boolean {
    return privilege === undefined || this.privileges === 'all' || this.privileges.includes(privilege);
  }

  require(privilege: string | undefined, subject = 'This'): void {
    if (!this.can(privilege)) throw new SettingError('FORBIDDEN', `${subject} needs the privilege "${privilege}".`);
  }

  reaches(level: Level): boolean {
    return isWithin(level, this.level);
  }

  /** The level that a request is about: the one that it names, else the caller's own. */
  levelFor(requested: Level = this.level): Level {
    if (this.reaches(requested)) return requested;
    throw new SettingError('FORBIDDEN', "A partner's user cannot reach another partner's settings.");
  }

  /** What is stored about the writer. */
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
  if (!isId(id)) throw new TypeError(idProblem(what));
  return id;
}
