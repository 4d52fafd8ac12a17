import type { Language } from '../../rules/language';
import { requireId, type SettingIdentity, type SettingUser } from './identity';
import { SettingError } from './setting-error';
import { toStorable } from './text';

/** Who acts: a signed-in user with privileges, or the host's own code. An actor is the same in every domain and at every level. */
export class Actor {
  private constructor(
    readonly user: SettingUser | undefined,
    readonly privileges: readonly string[] | 'all',
    /** The language of the messages that the actor gets. Without a language, they stay as they are written. */
    readonly language?: Language,
    /** When the sign-in ends, in milliseconds since the epoch. */
    readonly expiresAt?: number,
  ) {
    if (user) requireId(user, 'user');
  }

  static signedIn({ user, privileges, expiresAt }: SettingIdentity, language?: Language): Actor {
    if (!user) throw new TypeError('The identity has no user.');
    if (!Array.isArray(privileges)) throw new TypeError('The privileges of an identity must be an array.');
    const endsAt = expiresAt ? new Date(expiresAt).getTime() : undefined;
    // A token's `exp` taken for milliseconds is a time in early 1970, and would only ever read as "expired".
    if (endsAt !== undefined && (Number.isNaN(endsAt) || (endsAt > 1e9 && endsAt < 1e10))) {
      throw new TypeError("The identity's expiresAt is no date, or is in seconds. Give new Date(exp * 1000).");
    }
    return new Actor(user, privileges, language, endsAt);
  }

  /** The host's own code. Its writes are validated like anyone's, but it needs no privilege. */
  static trusted(user?: SettingUser): Actor {
    return new Actor(user, 'all');
  }

  can(privilege: string | undefined): boolean {
    return privilege === undefined || this.privileges === 'all' || this.privileges.includes(privilege);
  }

  require(privilege: string | undefined, subject = 'This'): void {
    if (!this.can(privilege)) throw new SettingError('FORBIDDEN', `${subject} needs the privilege "${privilege}".`);
  }

  /** The fields of the host's user that the module keeps. */
  signature(): SettingUser | null {
    if (!this.user) return null;
    const signature: SettingUser = { id: requireId(this.user, 'user') };
    for (const field of ['name', 'email', 'description'] as const) {
      const text = this.user[field];
      if (typeof text === 'string') signature[field] = toStorable(text);
    }
    return signature;
  }
}
