import { diffArrays } from 'diff/lib/diff/array.js';

/** Past this many removals and additions, the search for what two lists share would hold up the page. */
const MOST_EDITS = 1000;

/** Neighbouring items that were taken out, and those that stand in their place. Each is an index. */
export interface Block {
  removed: number[];
  added: number[];
  /** Where it begins in each of the two lists, and the places after its end. */
  from: [number, number];
  to: [number, number];
}

export function blocksOf(before: string[], after: string[]): Block[] {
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

/** The index of an item before the change and after it. It lacks one of them if it was added or removed. */
export type Pair = [from: number | undefined, to: number | undefined];

/**
 * Finds the earlier item that each new one was made from.
 * @param identities - For each way to recognise an item, what identifies each one before and after. Earlier ways come first.
 * @param isAlike - Of the rest, whether two that stand in the same place are one item that was edited.
 */
export function pairsOf(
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
