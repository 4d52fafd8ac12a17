import { isRecord, refuseUnknownKeys, within } from '../../../rules/objects';
import type { SettingDefinition } from './definition';

/** A definition's `from`, in one form. */
export interface RenamedFrom {
  name: string;
  convert?(this: void, text: string): unknown;
}

export function checkedFrom({ name, from }: SettingDefinition): RenamedFrom | undefined {
  if (from === undefined) return undefined;
  const given: unknown = typeof from === 'string' ? { name: from } : from;
  if (!isRecord(given) || typeof given.name !== 'string') {
    throw new Error('Its "from" must be the old name, or { name, convert }.');
  }
  within('Its "from"', () => refuseUnknownKeys(given, ['name', 'convert']));
  if (given.convert !== undefined && typeof given.convert !== 'function') {
    throw new Error('The "convert" of its "from" must be a function, so it can only be written in code.');
  }
  if (given.name === name) {
    throw new Error(
      'Its "from" is its own name. The old build must keep its rows, so give the new type or unit a new name.',
    );
  }
  return given as unknown as RenamedFrom;
}
