import { isRecord } from '../../rules/objects';
import { idProblem, isId } from './text';

/** A tenant, or one of its partners. */
export interface SettingDomain {
  id: string;
  name?: string;
  /** An IANA zone such as `Asia/Seoul`. It decides which day is "today". @defaultValue UTC */
  timezone?: string;
}

/** Each change stores these four fields of its writer, and the partner's id for a partner's user. Nothing else of the host's user is stored. */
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

/** Checks the id of a host's domain, user or the like, and returns it as text. A host whose keys are serial numbers may pass a number. */
export function requireId(holder: { id: string } | undefined, what: string): string {
  const id = Number.isSafeInteger(holder?.id) ? String(holder?.id) : holder?.id;
  if (isId(id)) return id;
  // The message lists only the object's keys, as its values may include a password.
  const keys = id === undefined && isRecord(holder) ? Object.keys(holder).filter((key) => key !== 'id') : [];
  const hint = keys.length > 0 ? ` The ${what} has no "id", only ${keys.slice(0, 10).join(', ')}.` : '';
  throw new TypeError(idProblem(what) + hint);
}
