// A spreadsheet retypes text that looks like a number, a date or a time. These tell whether a cell is such a form of a known text.
import { dateFromSerial, parseDate, parseNumber, parseTime } from 'numfmt';
import { exact } from '../../../rules/decimal';
import { isDateOrTime, type SheetNumber } from './cell';

type Retyped = Pick<SheetNumber, 'value' | 'format'>;

const NUMBER = /^[-+]?(\d{1,100}(\.\d{0,100})?|\.\d{1,100})(e[-+]?\d{1,3})?$/i;
const SPREADSHEET_DIGITS = 15;
const HALF_SECOND = 0.5 / 86_400;
/** No spreadsheet retypes longer text. */
const LONGEST = 110;

/** As a spreadsheet writes a long number into CSV: `3.40123E+17`. */
export const ROUNDED_ID = /^\d([.,]\d{1,14})?E\+(0?(1[1-9]|[2-9]\d))$/;

/** Whether typing `text` into a spreadsheet could have made this cell. */
export function respells(cell: Retyped, given: string, digits = SPREADSHEET_DIGITS): boolean {
  const text = given.trim();
  if (text.length > LONGEST) return false;
  if (isDateOrTime(cell as SheetNumber)) return isSameDate(cell, text);
  const pointed = text.replace(/^(-?\d+),(\d+)$/, '$1.$2');
  if (NUMBER.test(pointed) && isSameNumber(cell.value, pointed, digits)) return true;
  const parsed = NUMBER.test(text) ? undefined : parseNumber(text)?.value;
  return parsed !== undefined && Number(parsed.toPrecision(SPREADSHEET_DIGITS)) === cell.value;
}

/** The same for a cell that a spreadsheet has saved as CSV again, and that is text once more. */
export function textRespells(cell: string, text: string): boolean {
  if (/^(TRUE|FALSE)$/.test(cell)) return cell === text.toUpperCase();
  if (cell.length > LONGEST || !/\d/.test(cell) || isPlainNumber(text)) return false;
  const pointed = cell.replace(/^(-?\d+),(\d+)/, '$1.$2');
  if (ROUNDED_ID.test(cell))
    return respells(
      { value: Number(pointed), format: 'general' },
      text,
      pointed.indexOf('E') - Number(pointed.includes('.')),
    );
  const number = NUMBER.test(pointed) ? Number(pointed) : parseNumber(cell)?.value;
  if (number !== undefined)
    return (
      Number.isFinite(number) &&
      respells({ value: Number(number.toPrecision(SPREADSHEET_DIGITS)), format: 'general' }, text)
    );
  const moment = parseTime(cell) ?? parseDate(cell) ?? parseDate(cell, { locale: 'de' });
  return moment !== undefined && respells({ value: moment.value, format: 'date' }, text);
}

/** Whether `written`, such as 4/3/26, is the day 2026-04-03 in some country. */
export function respellsDay(written: string, day: string): boolean {
  const value = parseDate(day)?.value;
  return value !== undefined && isSameDate({ value, format: 'date' }, written.trim());
}

/** A spreadsheet leaves such text as it is. */
export function isPlainNumber(text: string): boolean {
  return text.length <= 11 && /^(0|-?[1-9]\d*|-?(0|[1-9]\d*)\.\d*[1-9])$/.test(text);
}

/** Excel cuts off the digits that it cannot keep, and LibreOffice rounds them. */
function isSameNumber(value: number, text: string, digits: number): boolean {
  const written = exact(text.replace(/^\+/, '').replace(/\.(?!\d)/, ''));
  return (
    Number.isFinite(value) &&
    [written, written.prec(digits, 0), written.prec(digits, 1)].some((kept) => kept.eq(String(value)))
  );
}

/** `1/2` becomes a day of the year in which it is typed, and the order of its parts depends on the country. */
function isSameDate({ value }: Retyped, text: string): boolean {
  const parsed = parseTime(text) ?? parseDate(text);
  if (parsed && Math.abs(parsed.value - value) < HALF_SECOND) return true;
  if (!Number.isInteger(value) || value < 1 || value > 3e6) return false;
  const [year, month, day] = dateFromSerial(value);
  const parts = /^\d{1,4}([-/.] ?\d{1,4}){1,2}\.?$/.test(text) ? text.match(/\d+/g)?.map(Number).join() : undefined;
  if (parts === undefined)
    return (
      parsed !== undefined &&
      !/\d{4}/.test(text) &&
      dateFromSerial(parsed.value).slice(1, 3).join() === [month, day].join()
    );
  const orders = [year, year % 100].flatMap((y) => [
    [day, month, y],
    [month, day, y],
    [y, month, day],
    ...(day === 1
      ? [
          [month, y],
          [y, month],
        ]
      : []),
  ]);
  return [[month, day], [day, month], ...orders].some((order) => order.join() === parts);
}
