import { isRecord } from '../rules/objects';

/** Returns the length of the longest list of objects among an operation's variables. graphql-js would take seconds to check a huge one. */
export function longestListOfObjects(body: unknown): number {
  const { variables } = (body ?? {}) as { variables?: unknown };
  let longest = 0;
  for (const value of Object.values(isRecord(variables) ? variables : {}))
    if (Array.isArray(value) && typeof value[0] === 'object') longest = Math.max(longest, value.length);
  return longest;
}
