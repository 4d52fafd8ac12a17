import { format, getFormatInfo, isValidFormat } from 'numfmt';
import { exact } from '../../../../rules/decimal';
import { type Cell, faultyCell, type SheetNumber } from '../cells/cell';

const DAYS_FROM_1900_TO_1904 = 1462;
/** Excel's number for 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;
const LONGEST_FORMAT = 255;

/** The format General, perhaps with a language before it or padding after it. */
const GENERAL = /^(\[\$-[^\]]*\])?(general(_.)?)?$/i;

/** A number up to a run of zeros or nines among its decimals, after which only a few stray digits follow. */
const BEFORE_NOISE = /^(?:[1-9]\d*\.|0\.0*(?=9{6})|0\.0*[1-9])\d*?(?=(?:0{6,}|9{6,})\d{1,6}$)/;

/** The kind of a cell's format, by numfmt's type for it. */
const KINDS: Partial<Record<string, SheetNumber['format']>> = {
  number: 'fixed',
  scientific: 'scientific',
  percent: 'percent',
};

interface Origin {
  /** `iso` is for a date that the file has as text, whose number counts from 30 December 1899. */
  dateSystem: '1900' | '1904' | 'iso';
  /** The number is the result of a formula. */
  computed: boolean;
}

export function numberCell(stored: number, code: string, { dateSystem, computed }: Origin): Cell {
  if (code.length > LONGEST_FORMAT || !isValidFormat(code))
    return faultyCell(
      String(stored),
      'A cell in this row has a number format that cannot be read. Give it a plain one.',
    );
  // numfmt counts `?` among the decimals that are always shown, but a sheet shows a space for a `?` that has no digit.
  const { type, minDecimals, scale, isDate } = getFormatInfo(code.replaceAll('?', '#'));
  if (isDate) {
    const kind = /\[(h+|m+|s+)\]/i.test(code) ? 'elapsed' : type === 'time' ? 'time' : 'date';
    const value = stored + (dateSystem === '1904' && kind === 'date' ? DAYS_FROM_1900_TO_1904 : 0);
    const leap1900 = dateSystem === '1900';
    const doubtfulDay = leap1900 && kind === 'date' && value >= 1 && value < FALSE_LEAP_DAY;
    const shown = format(code, value, { leap1900 }).trim();
    return { kind: 'sheet', value, shown, format: kind, places: 0, doubtfulDay };
  }
  const value = withoutNoise(stored, computed);
  // How many digits the format General shows depends on the width of the column, so such a cell is read with all of its digits.
  const kind = type === 'text' || GENERAL.test(code) ? 'general' : (KINDS[type] ?? 'other');
  const shown = kind === 'general' ? exact(value).toFixed() : format(code, value).trim();
  // The decimals of percent, of thousands and of a mantissa are not those of the value.
  const places = scale === 1 && kind !== 'scientific' ? minDecimals : 0;
  return { kind: 'sheet', value, shown, format: kind, places };
}

/** A format's fourth section is for text, and shows that text only where it has an `@`. So `;;;` shows nothing. */
export function hidesText(code: string): boolean {
  if (code.length > LONGEST_FORMAT) return false;
  const forText = code.replaceAll(/"[^"]*"|[\\_*]./g, '').split(';')[3];
  return forText !== undefined && !/@|general/i.test(forText);
}

/** Rounds to the 15 digits that a spreadsheet has. A subtraction can spoil the last of those too: 10.1 - 10 gives 0.0999999999999996. */
function withoutNoise(stored: number, computed: boolean): number {
  if (Number.isSafeInteger(stored)) return stored + 0;
  const value = Number(stored.toPrecision(15));
  // Nobody has typed a number of more than 15 digits, so such a number is a formula's result too, pasted as a value.
  const mayHaveNoise = (computed || value !== stored) && exact(value).c.length >= 13;
  const sound = mayHaveNoise && BEFORE_NOISE.exec(exact(value).abs().toFixed())?.[0];
  if (!sound) return value;
  const places = sound.length - sound.indexOf('.');
  return exact(value).round(places).toNumber();
}
