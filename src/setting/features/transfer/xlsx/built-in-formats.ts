// The number formats that a workbook names by their id alone (ECMA-376 part 1, 18.8.30).
import { getFormatFromId } from 'numfmt';

/** These formats follow the language of the viewer's computer, so the file does not tell how the sheet shows them. */
const DAYS = new Set([14, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58, 71, 72, 73, 74, 81]);
const DAYS_WITH_TIME = new Set([22, 77]);
/** These formats are a time in Chinese, and a day in Korean and Japanese. */
const DAYS_OR_TIMES = new Set([34, 35, 52, 53, 55, 56]);

/** numfmt starts again at 1 after this id, where the standard has the Thai formats. */
const LAST_OF_NUMFMT = 58;
/** For each remaining Thai format, the id of the common format that it equals. */
const THAI: Readonly<Record<number, number>> = {
  59: 1,
  60: 2,
  61: 3,
  62: 4,
  67: 9,
  68: 10,
  69: 12,
  70: 13,
  75: 20,
  76: 21,
  78: 45,
  79: 46,
  80: 47,
};

export function builtInFormat(id: number, value: number): string {
  if (DAYS.has(id)) return 'yyyy-mm-dd';
  if (DAYS_WITH_TIME.has(id)) return 'yyyy-mm-dd hh:mm';
  if (DAYS_OR_TIMES.has(id)) return value < 1 ? 'h:mm:ss' : 'yyyy-mm-dd';
  return getFormatFromId(THAI[id] ?? (id <= LAST_OF_NUMFMT ? id : 0));
}
