import { EVERY_INVISIBLE } from '../../rules/invisible';

/** Characters of a long line that are kept on each side of its change. */
const CONTEXT = 40;
/** They are a part of ordinary words and emoji. */
const JOINERS = /\u200c|\u200d|\ufe0f/g;

/** Two lines in a form that shows how they differ: without the long ends that they share, and with marks for what cannot be seen. */
export function contrasted(before: string | undefined, after: string | undefined): { before?: string; after?: string } {
  if (before === undefined || after === undefined) {
    const alone = (line: string | undefined): string | undefined => line && marked(line.replace(/\r$/, ''), false);
    return { before: alone(before), after: alone(after) };
  }
  const sameBreak = before.endsWith('\r') && after.endsWith('\r');
  const [a, b] = [before, after].map((line) => Array.from(sameBreak ? line.slice(0, -1) : line)) as [
    string[],
    string[],
  ];
  const shortest = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shortest && a[start] === b[start]) start++;
  while (end < shortest - start && a.at(-1 - end) === b.at(-1 - end)) end++;

  const [head, tail] = [start, end].map((shared) => (shared > 2 * CONTEXT ? shared - CONTEXT : 0)) as [number, number];
  const withJoiners = before.replaceAll(JOINERS, '') === after.replaceAll(JOINERS, '');
  const shown = (line: string[]): string =>
    marked((head ? '…' : '') + line.slice(head, line.length - tail).join('') + (tail ? '…' : ''), withJoiners);
  return { before: shown(a), after: shown(b) };
}

function marked(line: string, withJoiners: boolean): string {
  const codeOf = (character: string): string =>
    `⟨U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}⟩`;
  return line
    .replaceAll(EVERY_INVISIBLE, (found) =>
      found === '\t' ? '⇥' : withJoiners || found.search(JOINERS) < 0 ? codeOf(found) : found,
    )
    .replaceAll(/ +/g, (spaces, at: number, whole: string) =>
      spaces.length > 1 || at === 0 || at === whole.length - 1 ? '·'.repeat(spaces.length) : spaces,
    );
}
