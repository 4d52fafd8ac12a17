import { losesInParsing, measureJson, walkJson } from '../../rules/json-text';
import { isRecord } from '../../rules/objects';
import { ANY } from '../../rules/read-value';
import { fromText } from '../../rules/text';
import { badFile, type Cell, type Entry, type ParsedFile } from './entry';
import { columnOf, unknownColumns } from './read-table';

/** A list of objects, alone or as `settings`. An entry's row is its place in the list, from 1. */
export function readJson(text: string, maxRows: number, jsonDepth: number): ParsedFile {
  // A million empty objects take far more memory than their text.
  if (measureJson(text).containers > 20 * maxRows)
    throw badFile(`The file has too many entries. A write may have ${maxRows} (limits.changesPerWrite).`);
  const { value: content, failure } = fromText(ANY, text, jsonDepth + 3);
  if (failure?.variant === 'depth')
    throw badFile(`A value may be nested at most ${jsonDepth} deep (limits.jsonDepth).`);
  if (failure) throw badFile('The file is not valid JSON.');
  const list = isRecord(content) ? content.settings : content;
  if (!Array.isArray(list)) throw badFile('The file must hold a list such as [{ "name": "…", "value": "…" }].');

  const written = lostInParsing(text, list !== content);
  const keys = new Set<string>();
  const entries = list.slice(0, maxRows + 1).map((item: unknown, index) => {
    const entry: Entry = { row: index + 1 };
    if (!isRecord(item)) return { ...entry, problem: 'This entry is not an object.' };
    for (const [key, value] of Object.entries(item)) {
      const column = columnOf(key);
      keys.add(key);
      if (column && column in entry) entry.problem = `The ${column} stands twice in this entry. Keep one.`;
      if (column) entry[column] = isRecord(value) || Array.isArray(value) ? JSON.stringify(value) : (value as Cell);
    }
    if (typeof entry.value === 'number' && Math.abs(entry.value) > Number.MAX_SAFE_INTEGER) {
      return { ...entry, problem: 'This number has more digits than JSON keeps. Put it in quotes.' };
    }
    Object.assign(entry, written.get(index));
    return entry.value === undefined ? { ...entry, problem: 'This entry has no "value".' } : entry;
  });
  return { entries, ...unknownColumns([...keys]) };
}

/** By entry: a value whose repeated keys or digits `JSON.parse` drops, as it is written. The rules then judge that text. */
function lostInParsing(text: string, wrapped: boolean): Map<number, Pick<Entry, 'value' | 'problem'>> {
  const entries = new Map<number, Pick<Entry, 'value' | 'problem'>>();
  const depthOfFields = wrapped ? 3 : 2;
  let altered = false;
  walkJson(text, (part) => {
    const { path, source, repeated } = part;
    if (wrapped && path[0] !== 'settings') return;
    if (wrapped && path.length === 1 && repeated) throw badFile('"settings" stands twice in the file. Keep one.');
    altered ||= losesInParsing(part);
    if (path.length > depthOfFields) return;

    const [index, key] = path.slice(depthOfFields - 2);
    if (altered && key !== undefined) {
      const found = entries.get(Number(index)) ?? {};
      if (repeated) found.problem = `"${key.slice(0, 100)}" stands twice in this entry. Keep one.`;
      else if (columnOf(key) === 'value') found.value = source;
      entries.set(Number(index), found);
    }
    altered = false;
  });
  return entries;
}
