import { impliedDecimalMark } from './cells/number-text';
import type { ParsedFile } from './entry';

/**
 * Whether `1.250` may mean 1250 in this file. The file's other numbers decide, or else its separator: files with commas come
 * from countries with a decimal point. Files with semicolons come from the others, and are always in doubt. An exported workbook has decimal points.
 * @param numbers - The values that are written as text, of the settings whose type is a number.
 */
export function hasDoubtfulPoint({ format, separator, exported }: ParsedFile, numbers: readonly string[]): boolean {
  if (format === 'json') return false;
  const marks = new Set(numbers.map((text) => impliedDecimalMark(text.trim())));
  if (marks.has(',') || separator === ';') return true;
  return !marks.has('.') && (format === 'csv' ? separator !== ',' : !exported);
}
