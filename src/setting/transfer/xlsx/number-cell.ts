import { format, getFormatFromId, getFormatInfo, isValidFormat } from 'numfmt';
import { exact } from '../../../rules/decimal';
import type { Cell, SheetNumber } from '../cells/cell';

const DAYS_FROM_1900_TO_1904 = 1462;
const LONGEST_FORMAT = 255;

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
  const general = type === 'text' || /^general$/i.test(code);
  const kind: SheetNumber['format'] = general
    ? 'general'
    : type === 'scientific'
      ? type
      : type === 'number'
        ? 'fixed'
        : 'other';
  const shown = general ? exact(value).toFixed() : format(code, value).trim();
  return {
    kind: 'sheet',
    value,
    shown,
    format: kind,
    places: type === 'percent' || type === 'scientific' ? 0 : minDecimals,
  };
}

/** A spreadsheet has 15 digits. A subtraction loses some of those too: 10.1 - 10 gives 0.0999999999999996. */
function withoutNoise(value: number, computed: boolean): number {
  if (Number.isSafeInteger(value)) return value + 0;
  const short = Number(value.toPrecision(8));
  return computed && Math.abs(short - value) < Math.abs(value) * 1e-12 ? short : Number(value.toPrecision(15));
}
