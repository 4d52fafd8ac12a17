/** Two ids and a name must fit one PostgreSQL index entry, which holds about 2,700 bytes. */
export const MAX_ID_BYTES = 512;

/** PostgreSQL refuses NUL, and the driver would silently replace a lone surrogate. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

export function toStorable(text: string): string {
  return text.replaceAll('\0', '').toWellFormed();
}

export function isId(id: unknown): id is string {
  if (typeof id !== 'string' || id === '' || !isStorable(id)) return false;
  // Each warm read for a partner passes here. A code unit takes three bytes at most, so most ids need no count.
  return id.length * 3 <= MAX_ID_BYTES || Buffer.byteLength(id) <= MAX_ID_BYTES;
}

export function idProblem(what: string): string {
  return `The ${what} id must be text of 1 to ${MAX_ID_BYTES} bytes, without NUL.`;
}

/** Compares by UTF-16 code unit, so that the order is the same on every machine. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** V8 copies a substring that is shorter than this. A longer substring points into the original string, and so keeps the original in memory. */
const SHORTEST_SLICE = 13;

/** Copies a text, so that it keeps no other string in memory. A value that was cut out of a request would otherwise keep the whole request. */
export function detached<Text extends string | null>(text: Text): Text {
  return text === null || text.length < SHORTEST_SLICE ? text : (Buffer.from(text).toString() as Text);
}
