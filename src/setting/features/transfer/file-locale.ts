import { decimalMarkOf } from './cells/number-text';
import type { ParsedFile } from './entry';

/**
 * Whether `1.250` may mean 1250 in this file. Its other numbers tell, and else its separator does: commas come from where the point is
 * the decimal mark, and semicolons from where it is not. An exported workbook has points.
 * @param numbers - The values that are written as text, of the settings whose type is a number.
 */
export function hasDoubtfulPoint({ format, separator, exported }: ParsedFile, numbers: readonly string[]): boolean {
  if (format === 'json') return false;
  const marks = new Set(numbers.map((text) => decimalMarkOf(text.trim())));
  if (marks.has(',') || separator === ';') return true;
  return !marks.has('.') && (format === 'csv' ? separator !== ',' : !exported);
}
