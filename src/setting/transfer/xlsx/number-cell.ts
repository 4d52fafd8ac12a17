import { format, getFormatFromId, getFormatInfo, isValidFormat } from 'numfmt';
import { exact } from '../../../rules/decimal';
import type { Cell, SheetNumber } from '../cells/cell';

const DAYS_FROM_1900_TO_1904 = 1462;
const LONGEST_FORMAT = 255;

/** A number up to a run of zeros or nines among its decimals, after which only a few stray digits follow. */
const BEFORE_NOISE = /^(?:[1-9]\d*\.|0\.0*(?=9{6})|0\.0*[1-9])\d*?(?=(?:0{6,}|9{6,})\d{1,6}$)/;

/** By numfmt's type of a format. */
const KINDS: Partial<Record<string, SheetNumber['format']>> = {
  number: 'fixed',
  scientific: 'scientific',
  percent: 'percent',
};

/** These follow the settings of the viewer's computer, so no spelling is the one that the sheet shows. */
const SYSTEM_FORMATS: Readonly<Record<number, string>> = { 14: 'yyyy-mm-dd', 22: 'yyyy-mm-dd hh:mm' };

export function builtInFormat(id: number): string {
  return SYSTEM_FORMATS[id] ?? (Number.isInteger(id) && id >= 0 && id < 164 ? getFormatFromId(id) : 'General');
}

export function numberCell(stored: number, code: string, options: { date1904: boolean; computed: boolean }): Cell {
  if (code.length > LONGEST_FORMAT || !isValidFormat(code)) {
    const problem = 'A cell in this row has a number format that cannot be read. Give it a plain one.';
    return { kind: 'fault', shown: String(stored), problem };
  }
  const { type, minDecimals, isDate } = getFormatInfo(code);
  if (isDate) {
    const kind = /\[(h+|m+|s+)\]/i.test(code) ? 'elapsed' : type === 'time' ? 'time' : 'date';
    const value = stored + (options.date1904 && kind === 'date' ? DAYS_FROM_1900_TO_1904 : 0);
    return { kind: 'sheet', value, shown: format(code, value).trim(), format: kind, places: 0 };
  }
  const value = withoutNoise(stored, options.computed);
  // How many digits General shows depends on the width of the column.
  const kind = type === 'text' || /^general$/i.test(code) ? 'general' : (KINDS[type] ?? 'other');
  const shown = kind === 'general' ? exact(value).toFixed() : format(code, value).trim();
  return {
    kind: 'sheet',
    value,
    shown,
    format: kind,
    places: kind === 'percent' || kind === 'scientific' ? 0 : minDecimals,
  };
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
