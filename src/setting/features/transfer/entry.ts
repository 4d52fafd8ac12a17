import { SettingError } from '../../model/setting-error';
import { violationAt } from '../../model/violation';
import type { Cell } from './cells/cell';

export const COLUMNS = ['name', 'value', 'category', 'description', 'partnerDomainId'] as const;

/** An export has these columns only if its rows need them. */
export const LEVEL_COLUMNS = ['levelKind', 'levelId', 'locked'] as const;

export type Column = (typeof COLUMNS | typeof LEVEL_COLUMNS)[number];

/** One row of a file. A column that the file does not have is undefined. */
export interface Entry extends Partial<Record<Column, Cell>> {
  /** The row's number, as a spreadsheet would show it. */
  row: number;
  problem?: string;
  /** Set in a file with commas if the cell after the value starts with digits and neither cell is in quotes, as when 1,500 has been split. */
  spill?: { column: Column | undefined; digits: string; rest: string };
}

export interface ParsedFile {
  entries: Entry[];
  warnings: string[];
  /** The headings of the columns that were passed over, in lower case and without spaces. */
  passedOver: string[];
  format: 'csv' | 'json' | 'xlsx';
  /** The file has the columns of an export, in their order. */
  exported?: boolean;
  /** Only a CSV file has a separator. */
  separator?: string;
}

export function badFile(message: string, row?: number): SettingError {
  return new SettingError('BAD_USER_INPUT', message, [violationAt({ row }, { code: 'FILE', message })]);
}
