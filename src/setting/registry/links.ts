// Which settings are validated together: by a rule between settings, a cross validator or a batch validator.
import { othersOf } from '../../rules/catalogue';
import { PARTNER } from '../core/level';
import { placeOf } from './definition-catalog';
import type { Catalogs } from './governance';

export interface Links {
  /** The names that are validated together with the changed ones, and those of the changed ones that take part. */
  names: Set<string>;
  /** A batch validator has not said what it reads, and so links every name. */
  toAll: boolean;
}

export function linksOf({ definitions, validators }: Catalogs, changed: ReadonlySet<string>): Links {
  const related = new Set([...changed].flatMap((name) => [...definitions.related(name)]));
  const groups = [
    ...[...related].flatMap(({ name, related: rules }) => rules.map((rule) => [name, ...othersOf(rule)])),
    ...[...validators.cross, ...validators.batch].map(({ names = [] }) => names),
  ];
  return {
    names: new Set(groups.filter((group) => group.some((name) => changed.has(name))).flat()),
    toAll: validators.batch.some(({ names }) => !names),
  };
}

/** The kinds of override whose levels must be validated when these names change above them. */
export function linkedKinds(catalogs: Catalogs, changed: ReadonlySet<string>): ReadonlySet<string> {
  const { levels } = catalogs.definitions;
  const { names, toAll } = linksOf(catalogs, changed);
  return toAll ? levels.kinds : new Set([...names].flatMap((name) => levels.readBy(name) || []));
}

/** A rule across two kinds would have to hold for every pair, such as each user at each site. No write could check that. */
export function requireOneKind({ definitions, validators }: Catalogs): void {
  const check = (subject: string, names: readonly string[]): void => {
    const byKind = new Map(names.map((name) => [definitions.get(name)?.overrideBy ?? PARTNER, name]));
    byKind.delete(false);
    if (byKind.size < 2) return;
    const [first, second] = Array.from(byKind, ([kind, name]) => `${name}, which differs by ${kind}`);
    throw new Error(
      `${subject} links ${first}, with ${second}. Give both the same "overrideBy", or give one of them "overrideBy: false".`,
    );
  };
  for (const { name, related, definition, feature } of definitions.all) {
    for (const rule of related) {
      check(`${placeOf(definition, feature)}: The rule ${rule.code.toLowerCase()}`, [name, ...othersOf(rule)]);
    }
  }
  for (const { label, names } of validators.cross) check(`The cross validator ${label}`, names);
}
