import { diffArrays } from 'diff/lib/diff/array.js';

/** Past this many removals and additions, the search for what two lists share would hold up the page. */
const MOST_EDITS = 1000;

/** The indexes of neighbouring items that were removed, and of the items that were added in their place. */
export interface Block {
  removed: number[];
  added: number[];
  /** Where the block begins in each of the two lists. `to` is the index after its end. */
  from: [number, number];
  to: [number, number];
}

export function changedBlocks(before: string[], after: string[]): Block[] {
  const runs = diffArrays(before, after, { maxEditLength: MOST_EDITS });
  if (!runs) {
    const differing = (list: string[]): number[] => [...list.keys()].filter((n) => before[n] !== after[n]);
    const [removed, added] = [differing(before), differing(after)];
    const first = removed[0] ?? (added[0] as number);
    return [{ removed, added, from: [first, first], to: [before.length, after.length] }];
  }
  const blocks: Block[] = [];
  let [from, to] = [0, 0];
  for (const [n, { added, removed, count }] of runs.entries()) {
    const continuesBlock = runs[n - 1]?.added === true || runs[n - 1]?.removed === true;
    if ((added || removed) && !continuesBlock)
      blocks.push({ removed: [], added: [], from: [from, to], to: [from, to] });
    const block = added || removed ? blocks.at(-1) : undefined;
    for (let item = 0; block && item < count; item++)
      block[added ? 'added' : 'removed'].push((added ? to : from) + item);
    [from, to] = [added ? from : from + count, removed ? to : to + count];
    if (block) block.to = [from, to];
  }
  return blocks;
}

/** The index of an item before the change and after it. An added or a removed item has only one of the two. */
export type Pair = [from: number | undefined, to: number | undefined];

/**
 * Finds the earlier item that each new one was made from.
 * @param identities - The ways to recognise an item, in the order to try them. Each way gives a key for every item, before and after.
 * @param isAlike - Decides for the items that are still unpaired whether a removed item and an added item in the same place are one edited item.
 */
export function pairItems(
  blocks: readonly Block[],
  identities: readonly (readonly [before: (string | undefined)[], after: (string | undefined)[]])[] = [],
  isAlike: (from: number, to: number) => boolean = () => true,
): Pair[] {
  const origins = new Map<number, number>();
  const left = new Set(blocks.flatMap(({ removed }) => removed));
  const link = (from: number | undefined, to: number): unknown =>
    from !== undefined && left.delete(from) && origins.set(to, from);
  for (const [before, after] of identities) {
    const byIdentity = new Map([...left].reverse().map((from) => [before[from], from]));
    byIdentity.delete(undefined);
    for (const to of blocks.flatMap(({ added }) => added)) if (!origins.has(to)) link(byIdentity.get(after[to]), to);
  }
  return blocks.flatMap(({ removed, added }) => {
    const rest = removed.filter((from) => left.has(from));
    for (const [n, to] of added.filter((each) => !origins.has(each)).entries()) {
      const from = rest[n];
      if (from !== undefined && isAlike(from, to)) link(from, to);
    }
    return [
      ...rest.filter((from) => left.has(from)).map((from): Pair => [from, undefined]),
      ...added.map((to): Pair => [origins.get(to), to]),
    ];
  });
}
