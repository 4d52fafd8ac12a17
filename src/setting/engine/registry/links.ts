// Which settings are validated together: by a rule between settings, a cross validator or a batch validator.
import { othersOf } from '../../../rules/catalogue';
import { PARTNER } from '../../model/level';
import { type DeclaredDoubt, type DefinitionCatalog, describeSetting } from './definition-catalog';
import type { Catalogs } from './governance';

const ADVICE = 'Give both the same "overrideBy", or give one of them "overrideBy: false".';

export interface Links {
  /** The names that are validated together with a changed name, including that changed name itself. */
  names: Set<string>;
  /** Whether some batch validator has not said what it reads, and so links every name. */
  toAll: boolean;
}

export function findLinks({ definitions, validators }: Catalogs, changed: ReadonlySet<string>): Links {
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
  const { names, toAll } = findLinks(catalogs, changed);
  return toAll ? levels.kinds : new Set([...names].flatMap((name) => levels.readBy(name) || []));
}

/** A rule across two kinds would have to hold for every pair, such as each user at each site. No write could check that. */
export function requireOneKind({ definitions, validators }: Catalogs): void {
  const check = (subject: string, names: readonly string[]): void => {
    const [first, second] = oneOfEachKind(definitions, names);
    if (first && second) throw new Error(`${subject} links ${first.described}, with ${second.described}. ${ADVICE}`);
  };
  for (const declared of definitions.all) {
    for (const rule of declared.related) {
      check(`${describeSetting(declared)}: The rule ${rule.code.toLowerCase()}`, [declared.name, ...othersOf(rule)]);
    }
  }
  for (const { label, names } of validators.cross) check(`The cross validator ${label}`, names);
}

/** A batch validator may judge each of its names alone, so two kinds of override among those names earn a warning and not an error. */
export function doubtsAboutKinds({ definitions, validators }: Catalogs): DeclaredDoubt[] {
  return validators.batch.flatMap(({ names = [], feature }) => {
    const members = oneOfEachKind(definitions, names);
    const declared = members.map(({ name }) => definitions.get(name)).find(Boolean);
    const first = members.find(({ name }) => name === declared?.name);
    if (!declared || !first) return [];
    const subject = `A batch validator${feature.name === undefined ? '' : ` of ${feature.name}`}`;
    return members
      .filter((member) => member !== first)
      .map(({ name: other, described }) => ({
        declared,
        other,
        path: [],
        message: `${subject} reads ${first.described}, and ${described}. It is never run for an override of each together. ${ADVICE}`,
      }));
  });
}

/** For each kind of override that the names have, one name that has it. */
function oneOfEachKind(
  definitions: DefinitionCatalog,
  names: readonly string[],
): { name: string; described: string }[] {
  const byKind = new Map(names.map((name) => [definitions.get(name)?.overrideBy ?? PARTNER, name]));
  byKind.delete(false);
  return Array.from(byKind, ([kind, name]) => ({ name, described: `${name}, which differs by ${kind}` }));
}
