/**
 * Where a value is set: for all domains, for the domain itself, or for one of its partners, sites or users, as `kind:id`. It is text, so
 * that it can be compared with `===` and be the key of a map. It is stored in this form too, so its spelling is fixed.
 */
export type Level = 'global' | 'domain' | `${string}:${string}`;

/** A level as hosts and clients name it. */
export interface SettingLevel {
  /** `global`, `domain`, `partner`, `user`, or a key of the option `levels`. */
  kind: string;
  /** Which partner, user or the like. The global level and the domain have none. */
  id?: string;
}

export const GLOBAL = 'global' satisfies Level;
export const DOMAIN = 'domain' satisfies Level;
export const PARTNER = 'partner';
export const USER = 'user';

/** The global level is stored as a domain with this id, which no real domain can have. */
export const GLOBAL_ID = '';

const PARTNER_PREFIX = `${PARTNER}:`;

/** A kind holds no colon, and is short enough for an index entry. */
export function isKind(kind: unknown): kind is string {
  return typeof kind === 'string' && /^[a-z][\w-]{0,31}$/i.test(kind);
}

export function overrideLevel(kind: string, id: string): Level {
  return `${kind}:${id}`;
}

export function partnerLevel(partnerId: string): Level {
  return overrideLevel(PARTNER, partnerId);
}

export function isOverride(level: Level): boolean {
  return level !== DOMAIN && level !== GLOBAL;
}

export function kindOf(level: Level): string {
  return isOverride(level) ? level.slice(0, level.indexOf(':')) : level;
}

export function idAt(level: Level): string | undefined {
  return isOverride(level) ? level.slice(level.indexOf(':') + 1) : undefined;
}

export function partnerIdOf(level: Level): string | undefined {
  return level.startsWith(PARTNER_PREFIX) ? level.slice(PARTNER_PREFIX.length) : undefined;
}

export function toSettingLevel(level: Level): SettingLevel {
  return isOverride(level) ? { kind: kindOf(level), id: idAt(level) } : { kind: level };
}

export function fromSettingLevel({ kind, id }: SettingLevel): Level {
  return id === undefined ? (kind as Level) : overrideLevel(kind, id);
}

/** The level whose values this one inherits. Above the global level there are only the defaults. */
export function parentOf(level: Level): Level | undefined {
  if (level === GLOBAL) return undefined;
  return level === DOMAIN ? GLOBAL : DOMAIN;
}

/** Whether `level` is `outer` itself, or inherits from it. */
export function isWithin(level: Level, outer: Level): boolean {
  const parent = parentOf(level);
  return level === outer || (parent !== undefined && isWithin(parent, outer));
}

/** Whom values are read for: one level, or by kind the level of each, as for a user at a site. */
export type Viewpoint = Level | ReadonlyMap<string, Level>;

/** As the column `partner_id` has it: the partner's id, or empty text for the domain. That column has no other level. */
export function toPartnerColumn(level: Level): string | undefined {
  return level === DOMAIN ? '' : partnerIdOf(level);
}

export function fromPartnerColumn(stored: string): Level {
  return stored === '' ? DOMAIN : partnerLevel(stored);
}

/** In any case, as a kind named "User" beside "user" could only confuse. */
export function isBuiltInKind(kind: string): boolean {
  return [GLOBAL, DOMAIN, PARTNER, USER].includes(kind.toLowerCase());
}
