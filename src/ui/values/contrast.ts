import { formatCodePoint, EVERY_INVISIBLE } from '../../rules/invisible';
import { changedBlocks } from './align';

/** A longer line is shown in excerpts, one for each place that differs. */
const LONGEST_WHOLE = 160;
/** How many words and separators are kept on each side of a change. */
const CONTEXT = 12;
/** These invisible characters occur in ordinary words and emoji, so they are marked only if nothing else differs. */
const JOINERS = /\u200c|\u200d|\ufe0f/g;

interface Contrast {
  before?: string;
  after?: string;
}

/** Two lines in a form that shows how they differ: without the long parts that they share, and with marks for what cannot be seen. */
export function contrasted(before: string | undefined, after: string | undefined): Contrast[] {
  const withoutBreak = (line: string): string => line.replace(/\r$/, '');
  if (before === undefined || after === undefined)
    return [
      { before: before && marked(withoutBreak(before), false), after: after && marked(withoutBreak(after), false) },
    ];
  const lines = before.endsWith('\r') && after.endsWith('\r') ? [before, after].map(withoutBreak) : [before, after];
  const withJoiners = before.replaceAll(JOINERS, '') === after.replaceAll(JOINERS, '');
  const isLong = Math.max(before.length, after.length) > LONGEST_WHOLE;
  return (isLong ? excerpts(lines) : [lines]).map(([a = '', b = '']) => ({
    before: marked(a, withJoiners),
    after: marked(b, withJoiners),
  }));
}

function excerpts(lines: string[]): string[][] {
  const words = lines.map((line): string[] => line.match(/[\p{L}\p{N}]{1,12}|./gsu) ?? []) as [string[], string[]];
  const ranges: { from: number[]; to: number[] }[] = [];
  for (const { from, to } of changedBlocks(...words)) {
    const last = ranges.at(-1);
    if (last && from[0] - (last.to[0] as number) <= 2 * CONTEXT) last.to = to;
    else ranges.push({ from, to });
  }
  return ranges.map(({ from, to }) =>
    words.map((all, side) => {
      const [start, end] = [Math.max(0, (from[side] as number) - CONTEXT), (to[side] as number) + CONTEXT];
      return (start > 0 ? '…' : '') + all.slice(start, end).join('') + (end < all.length ? '…' : '');
    }),
  );
}

/** Splits a text at the first and the last word in which it differs from another. */
export function aroundChange(text: string, other: string): [same: string, changed: string, same: string] {
  const [own, others] = [text, other].map((each): string[] => each.match(/[\p{L}\p{N}]+|./gsu) ?? []) as [
    string[],
    string[],
  ];
  const shortest = Math.min(own.length, others.length);
  let [start, end] = [0, 0];
  while (start < shortest && own[start] === others[start]) start++;
  while (end < shortest - start && own.at(-1 - end) === others.at(-1 - end)) end++;
  return [
    own.slice(0, start).join(''),
    own.slice(start, own.length - end).join(''),
    own.slice(own.length - end).join(''),
  ];
}

function marked(line: string, withJoiners: boolean): string {
  return line
    .replaceAll(EVERY_INVISIBLE, (found) =>
      found === '\t' ? '⇥' : withJoiners || found.search(JOINERS) < 0 ? `⟨${formatCodePoint(found)}⟩` : found,
    )
    .replaceAll(/ +/g, (spaces, at: number, whole: string) =>
      spaces.length > 1 || at === 0 || at === whole.length - 1 ? '·'.repeat(spaces.length) : spaces,
    );
}
