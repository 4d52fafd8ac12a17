import type { Progress } from '../setting/config/launch';
import { counted } from './output';
import { clearProgress, showProgress } from './progress-line';

/** Keeps one line on a terminal up to date while the work goes on, such as "12 of 80 domains". */
export async function withProgress<T>(work: (onProgress: Progress) => Promise<T>, noun = 'domain'): Promise<T> {
  try {
    return await work((done, total) =>
      showProgress(() => `${done.toLocaleString('en')} of ${counted(total, noun)}`, done === total),
    );
  } finally {
    clearProgress();
  }
}
