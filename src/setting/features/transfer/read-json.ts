import { visit } from 'jsonc-parser';
import { endOfString, measureJson, walkJsonInSteps } from '../../../rules/json-text';
import { isRecord } from '../../../rules/objects';
import { Pace } from '../../support/pace';
import type { Cell } from './cells/cell';
import { badFile, type Entry, type ParsedFile } from './entry';
import { findColumn, unknownColumns } from './read-table';

/** Reads a list of objects, which stands alone or under the key `settings`. An entry's row is its place in the list, from 1. */
export async function readJson(text: string, maxRows: number, jsonDepth: number): Promise<ParsedFile> {
  const pace = new Pace();
  const { containers, depth } = measureJson(text);
  await pace.giveWay();
  // A million empty objects take far more memory than their text.
  if (containers > 20 * maxRows)
    throw badFile(`The file has too many entries. A write may have ${maxRows} (limits.changesPerWrite).`);
  if (depth > jsonDepth + 3) throw badFile(`A value may be nested at most ${jsonDepth} deep (limits.jsonDepth).`);
  const content = parseJson(text);
  await pace.giveWay();
  const list = isRecord(content) ? content.settings : content;
  if (!Array.isArray(list)) throw badFile('The file must hold a list such as [{ "name": "…", "value": "…" }].');

  const entries = list.slice(0, maxRows + 1).map((item: unknown, n): Entry => ({
    row: n + 1,
    problem: isRecord(item) ? undefined : 'This entry is not an object.',
  }));
  const keys = await readFields(text, entries, list !== content, pace);
  for (const entry of entries) if (entry.value === undefined) entry.problem ??= 'This entry has no "value".';
  return { entries, format: 'json', ...unknownColumns([...keys]) };
}

/** Fills in the entries from the text, as `JSON.parse` drops digits and repeated keys. Returns the keys that it met. */
async function readFields(text: string, entries: Entry[], wrapped: boolean, pace: Pace): Promise<Set<string>> {
  const keys = new Set<string>();
  const steps = walkJsonInSteps(text, ({ path, source, repeated }) => {
    if (wrapped && path[0] !== 'settings') return;
    if (wrapped && path.length === 1 && repeated) throw badFile('"settings" stands twice in the file. Keep one.');
    if (path.length !== (wrapped ? 3 : 2)) return;
    const [entry, key] = [entries[Number(path.at(-2))], path.at(-1) as string];
    if (!entry || entry.problem) return;
    const column = findColumn(key);
    keys.add(key);
    if (repeated || (column && column in entry))
      entry.problem = `"${key.slice(0, 100)}" stands twice in this entry. Keep one.`;
    if (column) entry[column] = parseCell(source);
  });
  await pace.each(steps, () => undefined);
  return keys;
}

function parseCell(source: string): Cell {
  if (/^[-\d]/.test(source)) return { kind: 'json', shown: source };
  return /^[[{]/.test(source) ? compact(source) : (JSON.parse(source) as Cell);
}

/** Writes JSON as compactly as `JSON.stringify` would, but keeps each number and each key as it stands. */
function compact(source: string): string {
  const parts: string[] = [];
  for (let at = 0; at < source.length;) {
    const start = source.indexOf('"', at);
    parts.push(source.slice(at, start === -1 ? undefined : start).replaceAll(/\s+/g, ''));
    if (start === -1) break;
    at = endOfString(source, start);
    parts.push(JSON.stringify(JSON.parse(source.slice(start, at))));
  }
  return parts.join('');
}

/** Throws an error of our own, as V8's message gives no position in some versions, and quotes the file in others. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const { line, column } = firstError(text);
    const hint = 'Look there for a comma, a quotation mark or a bracket that is missing or too many.';
    throw badFile(`The file is not valid JSON at line ${line}, column ${column}. ${hint}`);
  }
}

function firstError(text: string): { line: number; column: number } {
  let place = { line: 1, column: 1 };
  const found = new Error('Found.');
  const onError = (_code: unknown, _offset: number, _length: number, line: number, column: number): never => {
    place = { line: line + 1, column: column + 1 };
    throw found;
  };
  try {
    visit(text, { onError }, { disallowComments: true, allowTrailingComma: false });
  } catch (error) {
    if (error !== found) throw error;
  }
  return place;
}
