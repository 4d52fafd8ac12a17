import { Pace } from './pace';

const PIECE_CHARACTERS = 64 * 1024;
/** What a number, a key's punctuation or a pair of brackets counts as. */
const PART_CHARACTERS = 8;

/** Estimates the length of the data as JSON, without escapes. It stops counting soon after `most`. */
export function lengthAsJson(data: unknown, most = Infinity): number {
  if (typeof data === 'string') return data.length + 2;
  if (typeof data !== 'object' || data === null) return PART_CHARACTERS;
  let length = PART_CHARACTERS;
  if (Array.isArray(data)) {
    for (let at = 0; at < data.length && length <= most; at++) length += lengthAsJson(data[at], most - length);
  } else {
    for (const key in data) length += key.length + lengthAsJson((data as Record<string, unknown>)[key], most - length);
  }
  return length;
}

/** Like `lengthAsJson`, for an answer with long lists. It yields to the event loop between their items. */
export async function lengthInSteps(answer: object): Promise<number> {
  const pace = new Pace();
  let length = 0;
  for (const part of Array.isArray(answer) ? [answer] : Object.values(answer))
    await pace.each(Array.isArray(part) ? part : [part], (item) => (length += lengthAsJson(item)));
  return length;
}

/** What `JSON.stringify` gives for plain data, in parts of a bounded length. */
export function* jsonParts(data: unknown): Generator<string> {
  if (lengthAsJson(data, PIECE_CHARACTERS) <= PIECE_CHARACTERS) {
    yield JSON.stringify(data) ?? 'null';
  } else if (typeof data === 'string') {
    yield '"';
    // A surrogate pair that is cut in two is written as two escapes, which JSON reads as the pair.
    for (let at = 0; at < data.length; at += PIECE_CHARACTERS)
      yield JSON.stringify(data.slice(at, at + PIECE_CHARACTERS)).slice(1, -1);
    yield '"';
  } else if (Array.isArray(data)) {
    for (const [n, item] of data.entries()) {
      yield n === 0 ? '[' : ',';
      yield* jsonParts(item);
    }
    yield ']';
  } else {
    const plain = data as { toJSON?(): unknown };
    if (typeof plain.toJSON === 'function') return yield* jsonParts(plain.toJSON());
    for (const [n, [key, value]] of Object.entries(plain)
      .filter(([, part]) => part !== undefined)
      .entries()) {
      yield `${n === 0 ? '{' : ','}${JSON.stringify(key)}:`;
      yield* jsonParts(value);
    }
    yield '}';
  }
}

/** Joins short texts into pieces that are worth sending, and yields to the event loop between them. */
export async function* inPieces(parts: Iterable<string>): AsyncGenerator<Buffer> {
  const pace = new Pace();
  let piece = '';
  for (const part of parts) {
    piece += part;
    if (piece.length < PIECE_CHARACTERS) continue;
    yield Buffer.from(piece);
    piece = '';
    await pace.giveWay();
  }
  if (piece) yield Buffer.from(piece);
}
