// One line on a terminal that tells how far a command has come. Anywhere else nothing is printed.
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\u001b[K';

/** When the line was last drawn. Undefined while there is no line. */
let drawnAt: number | undefined;

/** @param always - Draws even if the line was drawn a moment ago. Use it when no further call will follow soon, or the line would stay out of date. */
export function showProgress(text: () => string, always = false): void {
  if (!process.stderr.isTTY || (!always && drawnAt !== undefined && performance.now() - drawnAt < REDRAW_MS)) return;
  drawnAt = performance.now();
  process.stderr.write(CLEAR_LINE + text());
}

/** Call this before any other output, which would otherwise be appended to the line. */
export function clearProgress(): void {
  if (drawnAt !== undefined) process.stderr.write(CLEAR_LINE);
  drawnAt = undefined;
}
