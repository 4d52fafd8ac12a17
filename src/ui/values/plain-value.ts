// A host's editor works on plain JSON. These functions restore each part that the editor has not changed, so that its numbers are not rounded.
import { deepEqual, isRecord } from '../../rules/objects';
import { type Entries, entriesOf, partsOf, Question, TypedJson } from './edited-value';
import { parseTree } from './json-tree';

/** Maps each plain object or list that an editor was given to the value that it was made from. */
const origins = new WeakMap<object, unknown>();

export function toPlainJson(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (value instanceof Question) return value.typed;
  const plain =
    value instanceof TypedJson
      ? parsed(value.text)
      : Array.isArray(value)
        ? value.map(toPlainJson)
        : Object.fromEntries(entriesOf(value).map(([key, part]) => [key, toPlainJson(part)]));
  if (typeof plain === 'object' && plain !== null) origins.set(plain, value);
  return plain;
}

/** Returns `edited`, but takes every part that has not changed from `earlier`. */
export function withUntouchedParts(earlier: unknown, edited: unknown): unknown {
  const origin = (typeof edited === 'object' && edited && origins.get(edited)) || earlier;
  if (deepEqual(toPlainJson(origin), edited)) return origin;
  const parts = origin instanceof TypedJson ? partsOfText(origin.text) : partsOf(origin);
  if (Array.isArray(edited)) {
    // An item may have moved, as when one before it was removed.
    const unused = new Map(parts.map(([, item], n) => [n, toPlainJson(item)]));
    return edited.map((item: unknown, n) => {
      const at = deepEqual(unused.get(n), item) ? n : ([...unused].find(([, old]) => deepEqual(old, item))?.[0] ?? n);
      unused.delete(at);
      return withUntouchedParts(parts[at]?.[1], item);
    });
  }
  if (!isRecord(edited)) return edited;
  const byKey = new Map(parts);
  return Object.fromEntries(
    Object.entries(edited).map(([key, part]) => [key, withUntouchedParts(byKey.get(key), part)]),
  );
}

function partsOfText(text: string): Entries['rows'] {
  return parseTree(text)?.parts?.map(({ key, source }) => [key, new TypedJson(source)]) ?? [];
}

/** Text that is still being typed may not be JSON, and is then returned as it is. */
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
