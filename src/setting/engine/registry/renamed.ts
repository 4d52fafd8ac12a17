import { isBlank } from '../../../rules/blank';
import { isThenable } from '../../../rules/objects';
import { messageOf } from '../../support/log';
import type { Declared } from './declared';
import type { RenamedFrom } from './renamed-from';

/** A definition that has a `from`. */
export type Renamed = Declared & { readonly from: RenamedFrom };

/**
 * Orders renames so that, if a build renames A to B and B to C, A to B comes first.
 * @throws Error if they form a circle
 */
export function inStages(renamed: readonly Renamed[]): Renamed[][] {
  if (renamed.length === 0) return [];
  const names = new Set(renamed.map(({ name }) => name));
  const waiting = renamed.filter(({ from }) => names.has(from.name));
  if (waiting.length === renamed.length) {
    throw new Error(`The "from" of "${[...names].join('", "')}" leads in a circle. Give one of them a new name.`);
  }
  return [renamed.filter((declared) => !waiting.includes(declared)), ...inStages(waiting)];
}

/** Converts an old row's text for the new name, or says why that fails. A text of null means no value. It applies no rule. */
export function convertedText(declared: Renamed, old: string | null): { text: string | null } | { problem: string } {
  const { convert } = declared.from;
  if (isBlank(declared.data, old)) return { text: null };
  if (!convert) return { text: declared.completed(old) };
  let value: unknown;
  try {
    value = convert(old);
  } catch (error) {
    // The error may quote the old value, so its message is left out for a secret.
    return { problem: declared.definition.secret ? 'Its convert threw.' : `Its convert threw: ${messageOf(error)}` };
  }
  if (value === null) return { text: null };
  if (value === undefined) return { problem: 'Its convert gave nothing. To leave a value behind, give null.' };
  if (isThenable(value)) {
    value.then(undefined, () => undefined);
    return { problem: 'Its convert gave a promise. It cannot be async.' };
  }
  const { text, issue } = declared.write(value);
  if (!issue) return { text: declared.completed(text as string) };
  // As in a write by name, text may stand for a value of any type.
  if (typeof value === 'string') return { text: declared.completed(value) };
  // The issue may quote a key of the value, so its message is left out for a secret.
  return {
    problem: `What its convert gave is not of its type${declared.definition.secret ? '.' : `: ${issue.message}`}`,
  };
}
