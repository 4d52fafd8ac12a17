// What differs between two values: the row and the cell, the property, or the line.
import type { SchemaData } from '../../rules';
import { isMedia } from '../../rules/media';
import { partOf } from '../../rules/schema-data';
import { isJsonType } from '../../rules/text';
import { changedBlocks, pairItems } from './align';
import { contrasted } from './contrast';
import { isList, isObject, type JsonNode, parseTree } from './json-tree';
import { keyInWords, nodeInWords, textInWords, type Wording } from './value-words';

export interface Difference {
  /** The path to the difference, in words. It is empty for the value as a whole. */
  place: string[];
  /** `before` is absent for something that was added, and `after` for something that was removed. */
  before?: string;
  after?: string;
  note?: string;
}

/** If the two texts differ at all, this returns at least one difference. */
export function findDifferences(
  wording: Wording,
  schema: SchemaData,
  before: string,
  after: string,
  unit?: string | null,
): Difference[] {
  const [from, to] = isJsonType(schema) ? [parseTree(before), parseTree(after)] : [];
  if (from && to) {
    const found = new Comparison(wording).nodes(schema, from, to, []);
    return found.length > 0 || before === after
      ? found
      : [{ place: [], note: wording.t('The same value, written differently') }];
  }
  const words = [before, after].map((text) => textInWords(wording, schema, text, unit)) as [string, string];
  return new Comparison(wording).texts([before, after], words, []);
}

class Comparison {
  constructor(private readonly wording: Wording) {}

  nodes(
    schema: SchemaData | undefined,
    before: JsonNode | undefined,
    after: JsonNode | undefined,
    place: string[],
  ): Difference[] {
    if (before?.compact === after?.compact) return [];
    const inWords = (node: JsonNode | undefined): string | undefined => node && nodeInWords(this.wording, schema, node);
    if (!before || !after) return [{ place, before: inWords(before), after: inWords(after) }];

    const hasParts = !schema || !(isMedia(schema) || schema.type === 'multiselect');
    if (hasParts && isList(before) && isList(after))
      return this.lists(schema, before.parts ?? [], after.parts ?? [], place);
    const [from, to] = [byKey(before), byKey(after)];
    if (hasParts && from && to) {
      return [...new Set([...to.keys(), ...from.keys()])].flatMap((key) =>
        this.nodes(schema && partOf(schema, key), from.get(key), to.get(key), [...place, keyInWords(schema, key)]),
      );
    }
    // A file's exact form includes its id, as a new file often has the same name as the file that it replaces.
    const exact = (node: JsonNode): string =>
      schema && isMedia(schema)
        ? `${inWords(node)} (${node.compact.match(/(?<="id":")\w+/g)?.join(', ')})`
        : node.compact;
    const [a, b] = [before, after].map(({ compact }) => (compact[0] === '"' ? (JSON.parse(compact) as string) : ''));
    const isProse = a && b && `${a}${b}`.includes('\n');
    return this.texts(
      [exact(before), exact(after)],
      (isProse ? [a, b] : [inWords(before), inWords(after)]) as [string, string],
      place,
    );
  }

  /** @param exact - These texts are shown in the place of `words` if both sides read the same in words, as two different times may. */
  texts(exact: [string, string], words: [string, string], place: string[]): Difference[] {
    const [before, after] = words[0] === words[1] ? exact : words;
    if (!`${before}${after}`.includes('\n')) return contrasted(before, after).map((sides) => ({ place, ...sides }));
    const [from, to] = [before.split('\n'), after.split('\n')];
    const { t } = this.wording;
    return pairItems(changedBlocks(from, to)).flatMap(([a, b]) => {
      const line = [...place, t('Line {number}', { number: (b ?? a ?? 0) + 1 })];
      return contrasted(from[a ?? -1], to[b ?? -1]).map((sides) => ({ place: line, ...sides }));
    });
  }

  private lists(schema: SchemaData | undefined, before: JsonNode[], after: JsonNode[], place: string[]): Difference[] {
    const { t } = this.wording;
    const items = schema?.items;
    const firstCell = (row: JsonNode): JsonNode | undefined => {
      const [column] = Object.keys(items?.properties ?? {});
      return isObject(row) ? row.parts?.find(({ key }) => column === undefined || key === column) : undefined;
    };
    const both = (
      identity: (row: JsonNode) => string | undefined,
    ): [(string | undefined)[], (string | undefined)[]] => [before.map(identity), after.map(identity)];
    const sharesCell = (from: number, to: number): boolean => {
      const [old = [], cells = []] = [before[from]?.parts, after[to]?.parts];
      return (
        cells.length < 2 ||
        cells.some((cell) => old.some(({ key, compact }) => key === cell.key && compact === cell.compact))
      );
    };
    const wholes = both(({ compact }) => compact);
    const blocks = changedBlocks(...(wholes as [string[], string[]]));
    const removedIn = new Map(blocks.flatMap(({ removed }, n) => removed.map((from) => [from, n])));
    const addedIn = new Map(blocks.flatMap(({ added }, n) => added.map((to) => [to, n])));

    return pairItems(blocks, [wholes, both((row) => firstCell(row)?.compact)], sharesCell).flatMap(
      ([from = -1, to = -1]) => {
        const row = (after[to] ?? before[from]) as JsonNode;
        const number = (to < 0 ? from : to) + 1;
        const cell = firstCell(row);
        const known = cell && nodeInWords(this.wording, items && partOf(items, cell.key), cell).slice(0, 60);
        const name = isObject(row) ? t('Row {number}', { number }) : t('Item {number}', { number });
        const here = [...place, known ? `${name} (${known})` : name];
        const found = this.nodes(items, before[from], after[to], here);
        const moved =
          from >= 0 && to >= 0 && from !== to && (found.length === 0 || removedIn.get(from) !== addedIn.get(to));
        return moved ? [{ place: here, note: t('Moved from place {number}', { number: from + 1 }) }, ...found] : found;
      },
    );
  }
}

/** Returns undefined unless the node is an object that has each key once. */
function byKey(node: JsonNode): Map<string, JsonNode> | undefined {
  const parts = new Map(node.parts?.map((part) => [part.key, part]));
  return isObject(node) && parts.size === node.parts?.length ? parts : undefined;
}
