import type { Context, Level, Scope, Setting } from './model';
import type { Place } from './place';

export const GLOBAL: Level = { kind: 'global' };
export const DOMAIN: Level = { kind: 'domain' };
/** The view "My settings", which is no level on the server. A setting that sites override is shown at the visitor's own site, and so on for each kind. */
export const MINE: Level = { kind: 'mine' };

export const levelKey = ({ kind, id }: Level): string => (id ? `${kind}:${id}` : kind);
export const isSame = (a: Level | null, b: Level | null): boolean => levelKey(a ?? DOMAIN) === levelKey(b ?? DOMAIN);

export function parseLevelKey(key: string): Level {
  const [, kind = key, id] = /^(.+?):(.+)$/s.exec(key) ?? [];
  return { kind, id };
}

/** Returns the parts of a `Place` that select this level. */
export function placeAt(level: Level | null): Place {
  if (level?.kind === 'partner') return { partner: level.id as string, level: undefined };
  return { partner: undefined, level: level && !isSame(level, DOMAIN) ? levelKey(level) : undefined };
}

/** The levels that are offered without a search. The first is where the visitor starts. */
export function fixedLevels({ partner, canRead, kinds }: Context): Level[] {
  const reaches = ({ kind }: Level): boolean => kinds.some((each) => each.kind === kind && each.reachable);
  return [
    ...(partner && canRead ? [{ ...partner, kind: 'partner' }] : reaches(DOMAIN) ? [DOMAIN] : []),
    ...(kinds.some(({ ownId }) => ownId) ? [MINE] : []),
    ...(reaches(GLOBAL) ? [GLOBAL] : []),
  ];
}

/** The level that the place names, if the visitor may use it. */
export function shownLevel(context: Context, { partner, level }: Place): Level {
  const asked = partner ? { kind: 'partner', id: partner } : parseLevelKey(level ?? '');
  if (asked.id && context.kinds.some(({ kind, reachable }) => kind === asked.kind && reachable)) return asked;
  const fixed = fixedLevels(context);
  return fixed.find((each) => isSame(each, asked)) ?? fixed[0] ?? DOMAIN;
}

/** Whether the value in force is the level's own, and not inherited. */
export function isSetAt({ kind, id }: Level, { source }: Setting): boolean {
  return id ? source === 'PARTNER' || source === 'OVERRIDE' : source === kind.toUpperCase();
}

export function toScope({ kind, id }: Level): Scope {
  return id ? { kind, id } : kind === 'global' ? { kind } : undefined;
}

/** The scope for files, the audit and events. Below the global level, these cover the whole domain with its overrides. */
export function toWholeScope(level: Level): Scope {
  return level === GLOBAL ? GLOBAL : undefined;
}
