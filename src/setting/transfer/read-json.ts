import { isRecord } from '../../rules/objects';
import { fromText, measureJson } from '../../rules/text';
import { badFile, type Cell, type Entry, type ParsedFile } from './entry';
import { columnOf, warningOfUnknown } from './read-table';

/** A list of objects, alone or as `settings`. An entry's row is its place in the list, from 1. */
export function readJson(text: string, maxRows: number, jsonDepth: number): ParsedFile {
  // A million empty objects take far more memory than their text.
  if (measureJson(text).containers > 20 * maxRows)
    throw badFile(`The file has too many entries. A write may have ${maxRows} (limits.changesPerWrite).`);
  const { value: content, failure } = fromText({ type: 'json', rules: [] }, text, jsonDepth + 3);
  if (failure?.variant === 'depth')
    throw badFile(`A value may be nested at most ${jsonDepth} deep (limits.jsonDepth).`);
  if (failure) throw badFile('The file is not valid JSON.');
  const list = isRecord(content) ? content.settings : content;
  if (!Array.isArray(list)) throw badFile('The file must hold a list such as [{ "name": "…", "value": "…" }].');

  const keys = new Set<string>();
  const entries = list.slice(0, maxRows + 1).map((item: unknown, index) => {
    const entry: Entry = { row: index + 1 };
    if (!isRecord(item)) return { ...entry, problem: 'This entry is not an object.' };
    for (const [key, value] of Object.entries(item)) {
      const column = columnOf(key);
      keys.add(key);
      if (column) entry[column] = isRecord(value) || Array.isArray(value) ? JSON.stringify(value) : (value as Cell);
    }
    if (typeof entry.value === 'number' && Math.abs(entry.value) > Number.MAX_SAFE_INTEGER) {
      return { ...entry, problem: 'This number has more digits than JSON keeps. Put it in quotes.' };
    }
    return entry.value === undefined ? { ...entry, problem: 'This entry has no "value".' } : entry;
  });
  return { entries, warnings: warningOfUnknown([...keys]) };
}
