/**
 * Where a value is set: for the domain itself, or for one of its partners. It is text, so that it can be compared with `===` and
 * be the key of a map. Only this file knows how it is spelt.
 */
export type Level = 'domain' | `partner:${string}`;

export const DOMAIN = 'domain' satisfies Level;

const PARTNER = 'partner:';

export function partnerLevel(partnerId: string): Level {
  return `${PARTNER}${partnerId}`;
}

export function partnerIdOf(level: Level): string | undefined {
  return level === DOMAIN ? undefined : level.slice(PARTNER.length);
}

/** The level whose values this one inherits. Above the top level there are only the defaults. */
export function parentOf(level: Level): Level | undefined {
  return level === DOMAIN ? undefined : DOMAIN;
}

/** Whether `level` is `outer` itself, or inherits from it. */
export function isWithin(level: Level, outer: Level): boolean {
  const parent = parentOf(level);
  return level === outer || (parent !== undefined && isWithin(parent, outer));
}

/** The stored form, as in the column `partner_id`: the partner's id, or empty text for the domain. */
export function toStoredLevel(level: Level): string {
  return partnerIdOf(level) ?? '';
}

export function fromStoredLevel(stored: string): Level {
  return stored === '' ? DOMAIN : partnerLevel(stored);
}
