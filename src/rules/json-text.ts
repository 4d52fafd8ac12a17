// Finds in the text of JSON what `JSON.parse` hides: its size before it is built, repeated keys, and numbers as they are written.
import { precisionLoss } from './precision';

export interface JsonSize {
  depth: number;
  containers: number;
  /** The commas at any depth, which are roughly as many as the values. */
  commas: number;
  /** The most items in a list that stands directly in the outermost value. */
  longestList: number;
}

/**
 * Measures JSON without parsing it, so that nothing is built for JSON that will be refused.
 * @param mostParts - Measuring stops once it has met more containers and commas than this.
 */
export function measureJson(text: string, mostParts = Infinity): JsonSize {
  const size = { depth: 0, containers: 0, commas: 0, longestList: 0 };
  let [depth, items] = [0, 0];
  for (let at = 0; at < text.length && size.containers + size.commas <= mostParts; at++) {
    const character = text[at];
    if (character === '"') at = endOfString(text, at) - 1;
    else if (character === ',') {
      size.commas++;
      if (depth === 2 && items > 0) size.longestList = Math.max(size.longestList, ++items);
    } else if (character === ']' || character === '}') depth--;
    else if (character === '[' || character === '{') {
      size.containers++;
      size.depth = Math.max(size.depth, ++depth);
      if (depth === 2) items = Number(character === '[');
    }
  }
  return size;
}

export interface JsonPart {
  /** The walk goes on changing this array, so copy it to keep it. */
  path: readonly string[];
  /** The value as it is written. */
  source: string;
  /** The position in the whole text at which `source` ends. */
  end: number;
  /** True if the value's key stood earlier in the same object, even if it was escaped differently there. */
  repeated: boolean;
}

/** Whether `JSON.parse` drops something here: an earlier value of the same key, or digits of a number. */
export function losesInParsing({ source, repeated }: JsonPart): boolean {
  return repeated || (/^[-\d]/.test(source) && precisionLoss(source) !== undefined);
}

interface Container {
  start: number;
  /** The keys so far, for an object. */
  keys?: Set<string>;
  count: number;
  repeated: boolean;
}

/** Visits each value in valid JSON. An object or a list is visited after its parts. */
export function walkJson(text: string, visit: (part: JsonPart) => void): void {
  const steps = walkJsonInSteps(text, visit);
  while (!steps.next().done);
}

/** Like `walkJson`, for a caller that pauses: it yields after each value. */
export function* walkJsonInSteps(text: string, visit: (part: JsonPart) => void): Generator<void> {
  const tokens = /[[\]{}"]|[\w.+-]+/g;
  const open: Container[] = [];
  const path: string[] = [];
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    let start = token.index;
    let parent = open.at(-1);
    if (token[0] === '"') tokens.lastIndex = endOfString(text, start);

    if (token[0] === ']' || token[0] === '}') {
      ({ start } = open.pop() as Container);
      parent = open.at(-1);
    } else if (parent?.keys && path.length < open.length) {
      const key = JSON.parse(text.slice(start, tokens.lastIndex)) as string;
      parent.repeated = parent.keys.has(key);
      parent.keys.add(key);
      path.push(key);
      continue;
    } else {
      if (parent && !parent.keys) path.push(String(parent.count++));
      if (token[0] === '[' || token[0] === '{') {
        open.push({ start, keys: token[0] === '{' ? new Set() : undefined, count: 0, repeated: false });
        continue;
      }
    }
    const end = tokens.lastIndex;
    visit({ path, source: text.slice(start, end), end, repeated: parent?.repeated ?? false });
    path.pop();
    yield;
  }
}

/** Returns the position after the string that opens at `start`. */
export function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let escapes = 0;
    while (text[at - 1 - escapes] === '\\') escapes++;
    if (escapes % 2 === 0) return at + 1;
  }
  return text.length + 1;
}
