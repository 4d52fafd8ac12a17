/**
 * A spreadsheet runs a cell that starts like a formula, so an export puts an apostrophe before such text. It also guards text that looks like a
 * formula's error, text that looks guarded already, and empty text, which then differs from null however the file is quoted later.
 */
const NEEDS_GUARD = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n]|$)/;

/** What a spreadsheet writes into CSV for a formula that failed, in English and in German. */
export const CELL_ERROR =
  /^(#(N\/[ABD]|NV|(REF|DIV\/0|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL)!|NAME\?)|(Err|Fehler):\d{3})$/;

const needsGuard = (text: string): boolean => NEEDS_GUARD.test(text) || CELL_ERROR.test(text.replace(/^'+/, ''));

export function guard(text: string): string {
  return needsGuard(text) ? `'${text}` : text;
}

export function unguard(cell: string): string {
  return cell.startsWith("'") && needsGuard(cell.slice(1)) ? cell.slice(1) : cell;
}

/** A workbook's text cell never runs, so it gets the apostrophe only where an import would otherwise misread it. */
export function guardInWorkbook(text: string): string {
  return text === '' || unguard(text) !== text ? `'${text}` : text;
}
