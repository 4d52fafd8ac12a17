import type { Caller } from '../core/caller';
import { DOMAIN, GLOBAL, idAt, isWithin, type Level } from '../core/level';
import type { Finding } from '../core/violation';
import type { DomainState } from '../read/domain-state';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import { keyOf } from '../store/setting-row';
import type { Change } from '../write/change';
import { plainText, type Reading, typedText } from './cell-text';
import type { Entry, ParsedFile } from './entry';
import { placeOf } from './entry-level';

/**
 * An import adds and updates. Rows that the file leaves as they are make no change, and so need no write privilege.
 * The `scope` is the level of rows that name none, and no row may be outside it.
 */
export function importChanges(
  file: ParsedFile,
  state: DomainState,
  { caller, scope }: { caller: Caller; scope: Level },
  definitions: DefinitionCatalog,
): Change[] {
  const firstRows = new Map<string, number>();
  const locale = { decimalComma: file.decimalComma, timezone: caller.domain.timezone };
  const known = (name: string): boolean => Boolean(definitions.get(name) ?? state.row(DOMAIN, name));

  return file.entries.flatMap((entry: Entry, index): Change | [] => {
    const { row } = entry;
    const written = plainText(entry.name ?? null) ?? '';
    // Stray spaces must not make a new setting that no rule knows of.
    const tidied = written.replaceAll('\u200b', '').normalize().trim();
    const name = !known(written) && known(tidied) ? tidied : written;
    const refuse = (code: string, problem: string): Change => ({ kind: 'malformed', index, row, name, code, problem });
    if (entry.problem) return refuse('FILE', entry.problem);

    const place = placeOf(entry, definitions.levels.kinds);
    if ('problem' in place) return refuse('FILE', place.problem);
    const { level = scope, locked } = place;
    if (level === GLOBAL && scope !== GLOBAL)
      return refuse('FILE', 'Global values need a file of their own, imported at the global level (--global).');
    if (level !== GLOBAL && scope === GLOBAL)
      return refuse('FILE', "This row is a domain's, and the import is at the global level.");
    const id = entry.levelId && idAt(level);
    if (id && id !== id.trim() && state.rowsAt(level).size === 0)
      return refuse('FILE', `The levelId ${JSON.stringify(id)} has a space at its start or end. Remove it.`);
    if (!isWithin(caller.levelFor(level), scope))
      return refuse('FILE', 'This row is for another level than the import.');
    const first = firstRows.get(keyOf({ level, name }));
    if (first && name)
      return refuse('DUPLICATE', `${name} stands twice in the file, in rows ${first} and ${row}. Keep one.`);
    firstRows.set(keyOf({ level, name }), row);

    const declared = definitions.get(name);
    const stored = definitions.access.canRead(caller, name) ? state.row(level, name) : undefined;
    const cell = entry.value ?? null;
    if (definitions.access.secrets.has(name) || stored?.sealed) {
      return cell === null
        ? []
        : refuse('SECRET', `${name} is a secret, and secrets do not travel in files. Remove this row.`);
    }
    const asStored = stored !== undefined && plainText(cell) === stored.value;
    const reading: Reading = declared && !asStored ? typedText(cell, declared.data, locale) : { text: plainText(cell) };
    if ('ambiguity' in reading) return refuse('AMBIGUOUS', `${name} is ambiguous: ${reading.ambiguity}.`);

    const own = level === DOMAIN;
    const category = (own && plainText(entry.category ?? null)) || undefined;
    const description = own && entry.description !== undefined ? plainText(entry.description) : undefined;
    const same = (given: string | null | undefined, kept: string | null): boolean =>
      given === undefined || given === kept;
    if (
      stored &&
      reading.text === stored.value &&
      (locked ?? stored.locked) === stored.locked &&
      same(category, stored.category) &&
      same(description, stored.description)
    )
      return [];
    const { warning } = reading;
    const note: Finding | undefined = warning
      ? { code: 'FILE', severity: 'WARNING', message: `${name}: ${warning}.` }
      : undefined;
    return {
      kind: 'set',
      index,
      row,
      name,
      level,
      value: reading.text,
      category,
      description,
      locked,
      note,
    };
  });
}
