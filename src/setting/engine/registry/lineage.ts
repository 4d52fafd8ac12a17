// Which names hold, or have held, the values of which others.
import type { RecordedRename, ReplacedRecord } from '../../model/name-record';
import type { Declared } from './declared';

type Link = Pick<RecordedRename, 'name' | 'oldName'>;

/** The `from`s of these definitions, as the database records them. */
export function renamesOf(definitions: readonly Declared[]): RecordedRename[] {
  return definitions.flatMap(({ name, from }) => (from ? { name, oldName: from.name, verbatim: !from.convert } : []));
}

/**
 * The names that have got an old name's values, through one rename or several.
 * @param passesOn - Whether to follow the renames of a name that has been found.
 */
export function heirsOf(
  oldName: string,
  renames: readonly Link[],
  passesOn: (name: string) => boolean = () => true,
): string[] {
  // A loop over a set also visits the names that are added meanwhile. It visits each name once, so it ends even if renames lead in a circle.
  const found = new Set([oldName]);
  for (const name of found) {
    if (name !== oldName && !passesOn(name)) continue;
    for (const rename of renames) if (rename.oldName === name) found.add(rename.name);
  }
  return [...found].slice(1);
}

/** The names whose values have passed to this name, through one rename or several. */
export function earlierNamesOf(name: string, renames: readonly Link[]): string[] {
  return heirsOf(
    name,
    renames.map((rename) => ({ oldName: rename.name, name: rename.oldName })),
  );
}

/** A chain of renames breaks at a name that another setting has reused. These links join that name's earlier names directly to its heirs. */
export function linksAround(replaced: readonly ReplacedRecord[]): Link[] {
  return replaced.flatMap(({ earlierNames, heirs }) =>
    earlierNames.flatMap((oldName) => heirs.map((name) => ({ oldName, name }))),
  );
}
