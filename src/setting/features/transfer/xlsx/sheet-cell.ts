import { type Cell, DAY_MS, DAY_ZERO, errorCell, faultyCell } from '../cells/cell';
import { builtInFormat } from './built-in-formats';
import { numberCell } from './number-cell';
import type { Workbook } from './workbook';
import { isTrue, unescaped } from './xml';

/** A cell as a sheet's XML has it. */
export interface StoredCell {
  type: string | undefined;
  style: number;
  formula: boolean;
  /** The text of the cell's `v` element, if it has one. */
  value: string | undefined;
  /** The text of the cell's `is` element, if it has one. */
  inline?: string;
}

const NO_RESULT = faultyCell(
  '=',
  'A formula in this row has no saved result. Open the workbook in a spreadsheet, recalculate it, and save it.',
);

/** Throws if the cell is damaged. */
export function readStoredCell(stored: StoredCell, workbook: Workbook): Cell {
  const cell = readContent(stored, workbook);
  if (typeof cell !== 'string' || !workbook.hidingText.has(stored.style) || cell.trim() === '') return cell;
  return faultyCell(cell, 'The format of a cell in this row hides its value. Give the cell another format.');
}

function readContent({ type = 'n', style, formula, value: inV, inline }: StoredCell, workbook: Workbook): Cell {
  // A cell may have both elements, and its type says which of them it shows.
  const written = type === 'inlineStr' ? (inline ?? inV) : (inV ?? inline);
  const isText = type === 'str' || type === 'inlineStr';
  // `Number` would take white space for 0.
  const value = isText ? written : written?.trim();
  if (type === 'e') return errorCell(value ?? '#');
  // Empty text is a formula's result too. Some programs write 0 in the place of a result that they have not worked out.
  const placeholder = workbook.uncalculated && (value === '' || (value === '0' && type === 'n'));
  if (formula && (value === undefined || (value === '' && type !== 'str') || placeholder)) return NO_RESULT;
  if (!value) return null;
  if (isText) return unescaped(value);
  if (type === 'b') return isTrue(value);
  if (type === 's') return workbook.texts[Number(value)] ?? damaged();

  const number = type === 'd' ? parseIsoDays(value) : Number(value);
  if (!Number.isFinite(number)) return damaged();
  const format = workbook.formats[style] ?? 'General';
  const code = typeof format === 'string' ? format : builtInFormat(format, number);
  return type === 'd'
    ? numberCell(number, code === 'General' ? 'yyyy-mm-dd hh:mm:ss' : code, { dateSystem: 'iso', computed: false })
    : numberCell(number, code, { dateSystem: workbook.date1904 ? '1904' : '1900', computed: formula });
}

/** The strict form of XLSX writes dates, times and durations in ISO 8601. */
function parseIsoDays(iso: string): number {
  const [span, ...amounts] = /^P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$/.exec(iso) ?? [];
  if (span) return [1, 24, 1440, 86_400].reduce((days, perDay, n) => days + Number(amounts[n] ?? 0) / perDay, 0);
  const moment = /^T?\d\d:/.test(iso) ? `1899-12-30T${iso.replace('T', '')}` : iso;
  return (Date.parse(/T[^Z+-]*$/.test(moment) ? `${moment}Z` : moment) - DAY_ZERO) / DAY_MS;
}

function damaged(): never {
  throw new Error('A cell is damaged.');
}
