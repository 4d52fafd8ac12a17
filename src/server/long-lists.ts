import { isRecord } from '../rules/objects';

/** Among an operation's variables. graphql-js would take seconds to check each of them, before the write could refuse them all. */
export function longestListOfObjects(body: unknown): number {
  const { variables } = (body ?? {}) as { variables?: unknown };
  const lengthOf = (value: unknown): number =>
    Array.isArray(value) && typeof value[0] === 'object' ? value.length : 0;
  return Object.values(isRecord(variables) ? variables : {}).reduce(
    (most: number, value) => Math.max(most, lengthOf(value)),
    0,
  );
}
