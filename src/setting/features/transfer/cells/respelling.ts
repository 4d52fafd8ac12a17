// A spreadsheet converts text that looks like a number, a date or a time: 007 becomes 7, and 1/2 becomes the second of January. We say that
// the cell "respells" the text. These functions tell whether a cell may be such a conversion of a given text.
import { dateFromSerial, parseDate, parseNumber, parseTime } from 'numfmt';
import { exact } from '../../../../rules/decimal';
import { isDateOrTime, type SheetNumber } from './cell';
import { savedTruth } from './truth-text';

/** Digits with at most a sign, a point and an exponent. */
const BARE_NUMBER = /^[-+]?(\d{1,100}(\.\d{0,100})?|\.\d{1,100})(e[-+]?\d{1,3})?$/i;
/** Two or three numbers, as in `1/2`, `25.03.2026` or `1. 2.`. */
const NUMERIC_DATE = /^\d{1,4}([-/.] ?\d{1,4}){1,2}\.?$/;
const SPREADSHEET_DIGITS = 15;
const HALF_SECOND = 0.5 / 86_400;
/** 31 December 9999. */
const LAST_DAY = 2_958_465;
/** No spreadsheet converts longer text. */
const LONGEST = 110;

/** A long number as a spreadsheet writes it into CSV: `3.40123E+17`. */
export const ROUNDED_ID = /^\d([.,]\d{1,14})?E\+(0?(1[1-9]|[2-9]\d))$/;

/** Whether typing `text` into a spreadsheet could have made this cell. */
export function respells(cell: Pick<SheetNumber, 'value' | 'format'>, text: string): boolean {
  return isDateOrTime(cell) ? becomesDateOrTime(text, cell.value) : becomesNumber(text, cell.value);
}

/** Like `respells`, for a cell that a spreadsheet has saved as CSV, so that it is text once more. */
export function textRespells(cell: string, text: string): boolean {
  const truth = savedTruth(cell);
  if (truth !== undefined) return [String(truth), cell.toLowerCase()].includes(text.toLowerCase());
  if (cell.length > LONGEST || !/\d/.test(cell) || isPlainNumber(text)) return false;

  const pointed = cell.replace(/^(-?\d+),(\d+)/, '$1.$2');
  if (ROUNDED_ID.test(cell)) {
    const shownDigits = cell.replaceAll(/[.,]|E.*/g, '').length;
    return becomesNumber(text, Number(pointed), shownDigits);
  }
  const number = BARE_NUMBER.test(pointed) ? Number(pointed) : parseNumber(cell)?.value;
  if (number !== undefined) return becomesNumber(text, toSheetPrecision(number));

  // numfmt reads the month first, unless it is given a locale that has the day first.
  const days = parseDays(cell) ?? parseDate(cell, { locale: 'de' })?.value;
  return days !== undefined && becomesDateOrTime(text, days);
}

/** Whether `written`, such as 4/3/26, is the day 2026-04-03 in some country. */
export function respellsDay(written: string, day: string): boolean {
  const days = parseDate(day)?.value;
  return days !== undefined && becomesDateOrTime(written, days);
}

/** Whether the text is a number that a spreadsheet would show exactly as it is written. */
export function isPlainNumber(text: string): boolean {
  return text.length <= 11 && /^(0|-?[1-9]\d*|-?(0|[1-9]\d*)\.\d*[1-9])$/.test(text);
}

const toSheetPrecision = (number: number): number => Number(number.toPrecision(SPREADSHEET_DIGITS));

function becomesNumber(given: string, value: number, digits = SPREADSHEET_DIGITS): boolean {
  const text = given.trim();
  if (text.length > LONGEST || !Number.isFinite(value)) return false;
  if (BARE_NUMBER.test(text)) return isShortenedTo(text, value, digits);
  // The comma may be a decimal mark. If not, it groups thousands, which the next step covers.
  if (/^-?\d{1,100},\d{1,100}$/.test(text) && isShortenedTo(text.replace(',', '.'), value, digits)) return true;
  // Such as `1,500`, `$5`, `19%` and `1 1/2`.
  const formatted = parseNumber(text);
  return formatted !== undefined && toSheetPrecision(formatted.value) === value;
}

/** Excel cuts off the digits that it cannot keep, and LibreOffice rounds them. */
function isShortenedTo(bareNumber: string, value: number, digits: number): boolean {
  const whole = exact(bareNumber.replace(/^\+/, '').replace(/\.(?!\d)/, ''));
  const [cutOff, rounded] = [whole.prec(digits, 0), whole.prec(digits, 1)];
  return [whole, cutOff, rounded].some((kept) => kept.eq(String(value)));
}

/** Whether a spreadsheet could make a date or time cell with the value `days` of this text. */
function becomesDateOrTime(given: string, days: number): boolean {
  const text = given.trim();
  if (text.length > LONGEST) return false;
  const read = parseDays(text);
  if (read !== undefined && Math.abs(read - days) < HALF_SECOND) return true;

  // A day may still match if the text was typed in another country, or in another year.
  if (!Number.isInteger(days) || days < 1 || days > LAST_DAY) return false;
  if (NUMERIC_DATE.test(text)) {
    const typed = text.match(/\d+/g)?.map(Number).join();
    return waysToType(days).some((numbers) => numbers.join() === typed);
  }
  const lacksYear = !/\d{4}/.test(text);
  return read !== undefined && lacksYear && monthAndDay(read) === monthAndDay(days);
}

/** Returns the cell value that an American Excel makes of a date or a time. A date without a year gets the present year. */
function parseDays(text: string): number | undefined {
  // numfmt stops at 99 hours.
  const [, hours, minutes, seconds = '0'] = /^(\d{3,4}):([0-5]\d)(?::([0-5]\d))?$/.exec(text) ?? [];
  if (hours) return Number(hours) / 24 + Number(minutes) / 1440 + Number(seconds) / 86_400;
  return (parseTime(text) ?? parseDate(text))?.value;
}

/** Lists a day's numbers in each order that some country uses. The year may be left out, and so may the day if it is the first. */
function waysToType(days: number): number[][] {
  const [fullYear, month, day] = dateFromSerial(days);
  const ways = [
    [month, day],
    [day, month],
  ];
  for (const year of [fullYear, fullYear % 100]) {
    ways.push([day, month, year], [month, day, year], [year, month, day]);
    if (day === 1) ways.push([month, year], [year, month]);
  }
  return ways;
}

const monthAndDay = (days: number): string => dateFromSerial(days).slice(1, 3).join();
