import { isRecord } from '../../rules/objects';
import { idProblem, isId } from './text';

/** A tenant, or one of its partners. */
export interface SettingDomain {
  id: string;
  name?: string;
  /** An IANA zone such as `Asia/Seoul`. It decides which day is "today". @defaultValue UTC */
  timezone?: string;
}

/** These four fields are stored with each change, and for a partner's user the partner's id. Nothing else of the host's user is. */
export interface SettingUser {
  id: string;
  name?: string;
  email?: string;
  description?: string;
}

export interface SettingIdentity {
  domain: SettingDomain;
  user: SettingUser;
  /** `setting:query`, `setting:mutation`, `setting:global`, `setting:own:KIND`, and any that a definition asks for. */
  privileges: readonly string[];
  /** Confines the caller to this partner's effective values and overrides. */
  partnerDomain?: SettingDomain;
  /** The caller's own site or the like, by kind, for `mySettings` and `setting:own:KIND`. */
  levels?: Readonly<Record<string, { id: string } | null | undefined>>;
  /** From this time on the caller is refused, and its subscriptions end. */
  expiresAt?: Date;
}

/** What a client may know of a domain. The host's own object may hold anything, and never goes into an answer. */
export function idAndName({ id, name }: SettingDomain): SettingDomain {
  return { id, name };
}

/** Who has made a change, as it is stored. A partner's user is stored with that partner's id. */
export interface Writer extends SettingUser {
  partnerId?: string;
}

/** The writer as hosts and clients get it. */
export function toUser(writer: Writer | null): SettingUser | null {
  if (writer?.partnerId === undefined) return writer;
  const { partnerId: _, ...user } = writer;
  return user;
}

/** The id of a host's domain, user or the like, checked and as text. A host whose keys are serial numbers may pass those. */
export function requireId(holder: { id: string } | undefined, what: string): string {
  const id = Number.isSafeInteger(holder?.id) ? String(holder?.id) : holder?.id;
  if (isId(id)) return id;
  // Only the keys, as the object may hold a password.
  const keys = id === undefined && isRecord(holder) ? Object.keys(holder).filter((key) => key !== 'id') : [];
  const hint = keys.length > 0 ? ` The ${what} has no "id", only ${keys.slice(0, 10).join(', ')}.` : '';
  throw new TypeError(idProblem(what) + hint);
}
