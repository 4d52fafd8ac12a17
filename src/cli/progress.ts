import type { Progress } from '../setting/core/launch';
import { counted } from './output';

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\u001b[K';

/** Keeps one line on a terminal up to date while the work goes on. Anywhere else it prints nothing. */
export async function withProgress<T>(work: (onProgress: Progress) => Promise<T>): Promise<T> {
  const { stderr } = process;
  let drawnAt: number | undefined;
  try {
    return await work((done, total) => {
      if (!stderr.isTTY || (drawnAt !== undefined && performance.now() - drawnAt < REDRAW_MS)) return;
      drawnAt = performance.now();
      stderr.write(`${CLEAR_LINE}${done.toLocaleString('en')} of ${counted(total, 'domain')}`);
    });
  } finally {
    if (drawnAt !== undefined) stderr.write(CLEAR_LINE);
  }
}
