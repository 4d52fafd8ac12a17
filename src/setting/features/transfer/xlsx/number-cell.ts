import { format, getFormatInfo, isValidFormat } from 'numfmt';
import { exact } from '../../../../rules/decimal';
import type { Cell, SheetNumber } from '../cells/cell';

const DAYS_FROM_1900_TO_1904 = 1462;
/** Excel's number for 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;
const LONGEST_FORMAT = 255;

/** Perhaps with a language before it, or padding after it. */
const GENERAL = /^(\[\$-[^\]]*\])?(general(_.)?)?$/i;

/** A number up to a run of zeros or nines among its decimals, after which only a few stray digits follow. */
const BEFORE_NOISE = /^(?:[1-9]\d*\.|0\.0*(?=9{6})|0\.0*[1-9])\d*?(?=(?:0{6,}|9{6,})\d{1,6}$)/;

/** By numfmt's type of a format. */
const KINDS: Partial<Record<string, SheetNumber['format']>> = {
  number: 'fixed',
  scientific: 'scientific',
  percent: 'percent',
};

interface Origin {
  /** `iso` for a date that the file has as text. It counts from 30 December 1899. */
  dateSystem: '1900' | '1904' | 'iso';
  /** It is the result of a formula. */
  computed: boolean;
}

export function numberCell(stored: number, code: string, { dateSystem, computed }: Origin): Cell {
  if (code.length > LONGEST_FORMAT || !isValidFormat(code)) {
    const problem = 'A cell in this row has a number format that cannot be read. Give it a plain one.';
    return { kind: 'fault', shown: String(stored), problem };
  }
  // numfmt counts `?` among the decimals that are always shown, but it shows a space.
  const { type, minDecimals, scale, isDate } = getFormatInfo(code.replaceAll('?', '#'));
  if (isDate) {
    const kind = /\[(h+|m+|s+)\]/i.test(code) ? 'elapsed' : type === 'time' ? 'time' : 'date';
    const value = stored + (dateSystem === '1904' && kind === 'date' ? DAYS_FROM_1900_TO_1904 : 0);
    const leap1900 = dateSystem === '1900';
    const doubtfulDay = leap1900 && kind === 'date' && value >= 1 && value < FALSE_LEAP_DAY;
    return {
      kind: 'sheet',
      value,
      shown: format(code, value, { leap1900 }).trim(),
      format: kind,
      places: 0,
      doubtfulDay,
    };
  }
  const value = withoutNoise(stored, computed);
  // How many digits General shows depends on the width of the column.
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

/** A spreadsheet has 15 digits. A subtraction spoils the last of those too: 10.1 - 10 gives 0.0999999999999996. */
function withoutNoise(stored: number, computed: boolean): number {
  if (Number.isSafeInteger(stored)) return stored + 0;
  const value = Number(stored.toPrecision(15));
  // Nobody has typed a number of more than 15 digits, so that is a result too, pasted as a value.
  const [sound] =
    (computed || value !== stored) && exact(value).c.length >= 13
      ? (BEFORE_NOISE.exec(exact(value).abs().toFixed()) ?? [])
      : [];
  return sound
    ? exact(value)
        .round(sound.length - sound.indexOf('.'))
        .toNumber()
    : value;
}
