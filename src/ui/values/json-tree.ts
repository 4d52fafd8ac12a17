// JSON as it is written. `JSON.parse` would round long numbers, and reorder keys such as "1".
import { walkJson } from '../../rules/json-text';

export interface JsonNode {
  /** The node's key in an object, or its index in a list. */
  key: string;
  source: string;
  /** Where the node ends in the whole text. */
  end: number;
  /** The source without white space, and with one spelling for each string. Numbers stay as they are. */
  compact: string;
  /** The members of an object, or the items of a list. */
  parts?: JsonNode[];
}

export const isList = (node: JsonNode | undefined): boolean => node?.source[0] === '[';
export const isObject = (node: JsonNode | undefined): boolean => node?.source[0] === '{';

/** Returns undefined if the text is not JSON. */
export function parseTree(text: string): JsonNode | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  const byDepth: JsonNode[][] = [];
  walkJson(text, ({ path, source, end }) => {
    const node: JsonNode = { key: path.at(-1) ?? '', source, end, compact: source };
    if (isList(node) || isObject(node)) {
      node.parts = byDepth.splice(path.length + 1)[0] ?? [];
      const members = node.parts.map(({ key, compact }) =>
        isList(node) ? compact : `${JSON.stringify(key)}:${compact}`,
      );
      node.compact = `${source[0]}${members.join()}${source.at(-1)}`;
    } else if (source.includes('\\')) node.compact = JSON.stringify(JSON.parse(source));
    (byDepth[path.length] ??= []).push(node);
  });
  return byDepth[0]?.[0];
}

export function indented(node: JsonNode, margin = '\n'): string {
  if (!node.parts?.length) return node.compact;
  const inner = `${margin}  `;
  const lines = node.parts.map((part) => (isList(node) ? '' : `${JSON.stringify(part.key)}: `) + indented(part, inner));
  return `${node.source[0]}${inner}${lines.join(`,${inner}`)}${margin}${node.source.at(-1)}`;
}

/** Returns the JSON of `edited`. Wherever it agrees with `stored`, the white space and the escapes of `stored` are kept. */
export function writtenLike(stored: string, edited: string): string {
  const [before, after] = [parseTree(stored), parseTree(edited)];
  if (!before || !after) return edited;
  return stored.slice(0, before.end - before.source.length) + rewritten(before, after) + stored.slice(before.end);
}

function rewritten(before: JsonNode, after: JsonNode): string {
  if (before.compact === after.compact) return before.source;
  if (!before.parts?.length || !after.parts?.length || isList(before) !== isList(after)) return after.compact;

  const { parts } = before;
  const start = before.end - before.source.length;
  /** What stands before the part: a comma, white space and its key. */
  const textBefore = (n: number): string => {
    const { end, source } = parts[n] as JsonNode;
    return before.source.slice((parts[n - 1]?.end ?? start + 1) - start, end - source.length - start);
  };
  const identity = ({ key, compact }: JsonNode): string => (isList(before) ? compact : key);
  const places = new Map(parts.map((part, n) => [identity(part), n]));
  const members = after.parts.map((part, n) => {
    const moved = parts[n] && identity(parts[n]) === identity(part) ? n : places.get(identity(part));
    const at = moved ?? (isList(before) ? Math.min(n, parts.length - 1) : undefined);
    const lead = at === undefined ? `${JSON.stringify(part.key)}:` : textBefore(at);
    const separated = n === 0 ? lead.replace(/^\s*,/, '') : at ? lead : `,${lead}`;
    return separated + (at === undefined ? part.compact : rewritten(parts[at] as JsonNode, part));
  });
  return `${before.source[0]}${members.join('')}${before.source.slice((parts.at(-1) as JsonNode).end - start)}`;
}
