import { SettingError } from '../core/setting-error';
import { violationAt } from '../core/violation';

/** Text, or a spreadsheet's own number, truth value or date. Null is an empty cell. */
export type Cell = string | number | boolean | Date | null;

export const COLUMNS = ['name', 'value', 'category', 'description', 'partnerDomainId'] as const;

/** An export has these only where it needs them. */
export const LEVEL_COLUMNS = ['levelKind', 'levelId', 'locked'] as const;

export type Column = (typeof COLUMNS | typeof LEVEL_COLUMNS)[number];

/** One row of a file. A column that the file does not have is undefined. */
export interface Entry extends Partial<Record<Column, Cell>> {
  /** As a spreadsheet numbers it. */
  row: number;
  problem?: string;
}

export interface ParsedFile {
  entries: Entry[];
  warnings: string[];
  /** The headings of the columns that were passed over, in lower case and without spaces. */
  passedOver: string[];
  /** The file comes from where a point groups thousands. */
  decimalComma?: boolean;
}

export function badFile(message: string, row?: number): SettingError {
  return new SettingError('BAD_USER_INPUT', message, [violationAt({ row }, { code: 'FILE', message })]);
}
