/** A text area turns every line break into `\n`. This gives each line the break that it had in `earlier`. A new line gets its neighbour's break. */
export function withLineBreaksOf(earlier: string, typed: string): string {
  if (!earlier.includes('\r')) return typed;
  const [before, breaks] = [earlier.split(/\r\n?|\n/), earlier.match(/\r\n?|\n/g) as string[]];
  const after = typed.split('\n');
  const edited = after.findIndex((line, n) => line !== before[n]);
  const earlierIndex = (n: number): number =>
    edited < 0 || n < edited ? n : Math.max(edited, n + before.length - after.length);
  return after
    .map((line, n) => (n === after.length - 1 ? line : line + (breaks[earlierIndex(n)] ?? breaks.at(-1))))
    .join('');
}
