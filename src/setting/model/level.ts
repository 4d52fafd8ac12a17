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

/** A kind has no colon, as a colon ends the kind in a `Level`. A kind must also be short enough for a PostgreSQL index entry. */
export function isKind(kind: unknown): kind is string {
  return typeof kind === 'string' && /^[a-z][\w-]{0,31}$/i.test(kind);
}

export function overrideLevel(kind: string, id: string): Level {
  return `${kind}:${id}`;
}

export function partnerLevel(partnerId: string): Level {
  return overrideLevel(PARTNER, partnerId);
}

export function kindOf(level: Level): string {
  const colon = level.indexOf(':');
  return colon < 0 ? level : level.slice(0, colon);
}

export function idAt(level: Level): string | undefined {
  const colon = level.indexOf(':');
  return colon < 0 ? undefined : level.slice(colon + 1);
}

export function partnerIdOf(level: Level): string | undefined {
  return level.startsWith(PARTNER_PREFIX) ? level.slice(PARTNER_PREFIX.length) : undefined;
}

export function toSettingLevel(level: Level): SettingLevel {
  const id = idAt(level);
  return id === undefined ? { kind: level } : { kind: kindOf(level), id };
}

export function fromSettingLevel({ kind, id }: SettingLevel): Level {
  return id === undefined ? (kind as Level) : overrideLevel(kind, id);
}

/**
 * The levels through which a state inherits its values, from the highest down to the state's own. Each link inherits from the link
 * before it, and the first inherits the defaults. Every level that is no link is an override, and inherits from the last link.
 */
export class LevelChain {
  readonly links: readonly Level[];

  /** @param above - The links whose rows are kept in the global level's state. */
  constructor(
    readonly above: readonly Level[],
    readonly own: Level,
  ) {
    this.links = [...above, own];
  }

  isOverride(level: Level): boolean {
    return !this.links.includes(level);
  }

  /** The levels that `level` inherits from, the highest first, and then `level` itself. */
  downTo(level: Level): Level[] {
    return this.isOverride(level) ? [...this.links, level] : this.links.slice(0, this.links.indexOf(level) + 1);
  }

  /** Whether `level` is `outer` itself, or inherits from it. */
  isWithin(level: Level, outer: Level): boolean {
    if (level === outer) return true;
    return !this.isOverride(outer) && (this.isOverride(level) || this.links.indexOf(outer) < this.links.indexOf(level));
  }
}

export const GLOBAL_CHAIN = new LevelChain([], GLOBAL);
export const DOMAIN_CHAIN = new LevelChain([GLOBAL], DOMAIN);

// These two are for code that has no state, such as a check of a request. Code that has a state asks its `chain`.
export const isOverride = (level: Level): boolean => level !== DOMAIN && level !== GLOBAL;
export const isWithin = (level: Level, outer: Level): boolean => DOMAIN_CHAIN.isWithin(level, outer);

/** Whom values are read for. It is one level, or one level of each of several kinds, as for a user at a site. */
export type Viewpoint = Level | ReadonlyMap<string, Level>;

/** The column `partner_id` holds a partner's id, or empty text for the domain. Returns undefined for any other level. */
export function toPartnerColumn(level: Level): string | undefined {
  return level === DOMAIN ? '' : partnerIdOf(level);
}

export function fromPartnerColumn(stored: string): Level {
  return stored === '' ? DOMAIN : partnerLevel(stored);
}

/** Ignores case, as a kind named "User" beside "user" could only confuse. */
export function isBuiltInKind(kind: string): boolean {
  return [GLOBAL, DOMAIN, PARTNER, USER].includes(kind.toLowerCase());
}
