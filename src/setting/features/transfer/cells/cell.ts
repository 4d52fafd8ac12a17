import { worded } from '../../../model/messages';
import type { Message } from '../../../model/violation';

/** A number, a date or a time in a workbook. */
export interface SheetNumber {
  kind: 'sheet';
  /** The number without floating-point noise. For a date or a time it counts days, always from 30 December 1899. */
  value: number;
  /** The text that the sheet shows. */
  shown: string;
  /** `fixed` is a format of digits alone, such as `00000` or `0.00`. `elapsed` is one such as `[h]:mm`. */
  format: 'general' | 'fixed' | 'scientific' | 'percent' | 'other' | 'date' | 'time' | 'elapsed';
  /** The decimal places that the cell's format always shows. */
  places: number;
  /** The day is before March 1900. Excel takes 1900 for a leap year, so it shows such a number as a day later than LibreOffice does. */
  doubtfulDay?: boolean;
}

/** A number in a JSON file, as it is written there. */
export interface JsonNumber {
  kind: 'json';
  shown: string;
}

/** A cell that has no value to give, such as `#N/A`. */
interface FaultyCell {
  kind: 'fault';
  shown: string;
  problem: string;
}

/** Null is an empty cell. */
export type Cell = string | boolean | SheetNumber | JsonNumber | FaultyCell | null;

export const faultyCell = (shown: string, problem: string): FaultyCell => ({ kind: 'fault', shown, problem });

export function errorCell(shown: string): FaultyCell {
  return faultyCell(shown, `A formula in this row has an error (${shown.slice(0, 20)}).`);
}

/** Returns the text that a cell shows, whatever the setting's type. */
export function plainText(cell: Cell | undefined): string | null {
  return typeof cell === 'object' ? (cell?.shown ?? null) : cell === undefined ? null : String(cell);
}

export function isSheetNumber(cell: Cell | undefined): cell is SheetNumber {
  return typeof cell === 'object' && cell?.kind === 'sheet';
}

export function isDateOrTime({ format }: Pick<SheetNumber, 'format'>): boolean {
  return format === 'date' || format === 'time' || format === 'elapsed';
}

export const DAY_MS = 86_400_000;

/** The day from which a date cell counts. */
export const DAY_ZERO = Date.UTC(1899, 11, 30);

/** Returns a date cell's day and time, to the second and without a zone, as in `2026-03-01T09:30:00`. */
export function formatWallTime({ value }: Pick<SheetNumber, 'value'>): string | undefined {
  const ms = DAY_ZERO + Math.round((value * DAY_MS) / 1000) * 1000;
  return (new Date(ms).toJSON() as string | null)?.replace('.000Z', '');
}

/** The outcome of reading a cell: the text to store, perhaps with a warning, or the reason why the cell is refused. */
export type Reading = { text: string | null; warning?: string } | { code: 'AMBIGUOUS' | 'FILE'; problem: Problem };

/** The words that follow the setting's name, or a function that makes the whole message for that name. */
type Problem = string | ((name: string) => Message);

export const ambiguous = (problem: Problem): Reading => ({ code: 'AMBIGUOUS', problem });
export const unreadable = (problem: string): Reading => ({ code: 'FILE', problem });

export const twoMeanings = (parts: { text: string; first: string; second: string }): Reading =>
  ambiguous((name) =>
    worded('{name} is ambiguous: {text} could mean {first} or {second}. Write one of those.', { name, ...parts }),
  );
