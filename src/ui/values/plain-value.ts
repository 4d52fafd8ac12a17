// A host's editor works on plain JSON. These two keep what it leaves alone from being rounded on the way back.
import { deepEqual, isRecord } from '../../rules/objects';
import { type Entries, entriesOf, partsOf, Question, TypedJson } from './edited-value';
import { treeOf } from './json-tree';

/** By each plain object or list that was handed out, what it was made from. */
const origins = new WeakMap<object, unknown>();

export function plainOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (value instanceof Question) return value.typed;
  const plain =
    value instanceof TypedJson
      ? parsed(value.text)
      : Array.isArray(value)
        ? value.map(plainOf)
        : Object.fromEntries(entriesOf(value).map(([key, part]) => [key, plainOf(part)]));
  if (typeof plain === 'object' && plain !== null) origins.set(plain, value);
  return plain;
}

/** `edited`, with each part that still equals its part of `earlier` replaced by that one. */
export function withUntouchedParts(earlier: unknown, edited: unknown): unknown {
  const origin = (typeof edited === 'object' && edited && origins.get(edited)) || earlier;
  if (deepEqual(plainOf(origin), edited)) return origin;
  const parts = origin instanceof TypedJson ? partsOfText(origin.text) : partsOf(origin);
  if (Array.isArray(edited)) {
    // An item may have moved, as when one before it was removed.
    const unused = new Map(parts.map(([, item], n) => [n, plainOf(item)]));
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
  return treeOf(text)?.parts?.map(({ key, source }) => [key, new TypedJson(source)]) ?? [];
}

/** While it is being typed, it may be no JSON. */
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
