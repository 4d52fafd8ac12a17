/**
 * A spreadsheet runs a cell that starts like a formula, so such a cell is written behind an apostrophe. So is empty text,
 * which tells it from null however the file is quoted later. Text that looks guarded already is guarded once more.
 */
const NEEDS_GUARD = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n]|$)/;

export function guard(text: string): string {
  return NEEDS_GUARD.test(text) ? `'${text}` : text;
}

export function unguard(cell: string): string {
  return cell.startsWith("'") && NEEDS_GUARD.test(cell.slice(1)) ? cell.slice(1) : cell;
}
