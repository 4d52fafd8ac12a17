import { strToU8, Zip, ZipPassThrough, zipSync } from 'fflate';

/** Text, a plain number, a number with its format or the id of a built-in one, or the attributes and the content of a cell as XML. */
export type SheetCell = string | number | boolean | null | [value: number, format: string | number] | { xml: string };

interface Options {
  /** Elements of the workbook, such as `workbookPr`. */
  properties?: string;
  /** Changes the XML of the sheet. */
  edit?(this: void, xml: string): string;
  editStyles?(this: void, xml: string): string;
  /** The `si` elements of the shared texts. */
  shared?: string;
}

/** A workbook as small as the format allows, for cells that no writer's API gives. */
export function workbookOf(
  rows: SheetCell[][],
  { properties = '', edit = String, editStyles = String, shared = '' }: Options = {},
) {
  const escape = (text: string) => text.replaceAll(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
  const formats: (string | number)[] = ['General'];
  const rest = (cell: NonNullable<SheetCell>) => {
    if (typeof cell === 'string') return `t="inlineStr"><is><t>${escape(cell)}</t></is>`;
    if (Array.isArray(cell)) return `s="${formats.push(cell[1]) - 1}"><v>${cell[0]}</v>`;
    return typeof cell === 'object' ? cell.xml : `t="${typeof cell === 'number' ? 'n' : 'b'}"><v>${Number(cell)}</v>`;
  };
  const data = rows.map((cells, n) => {
    const filled = cells.map((cell, column) =>
      cell === null ? '' : `<c r="${'ABCDEFGH'[column]}${n + 1}" ${rest(cell)}</c>`,
    );
    return `<row r="${n + 1}">${filled.join('')}</row>`;
  });
  const related = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="x/${type}" Target="${target}"/>`;
  const codes = formats.map((code, n) =>
    typeof code === 'string' ? `<numFmt numFmtId="${200 + n}" formatCode="${escape(code)}"/>` : '',
  );
  const styles = formats.map((code, n) => `<xf numFmtId="${typeof code === 'string' ? 200 + n : code}"/>`);
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="r">${properties}<sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${related('a', 'worksheet', '/xl/s.xml')}${related('b', 'styles', 'styles.xml')}${related('c', 'sharedStrings', 'texts.xml')}</Relationships>`,
    'xl/s.xml': edit(`<worksheet><sheetData>${data.join('')}</sheetData></worksheet>`),
    'xl/texts.xml': `<sst>${shared}</sst>`,
    'xl/styles.xml': editStyles(
      `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    ),
  };
  return zipOf(parts);
}

export const zipOf = (parts: Record<string, string>) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)]))));

/** As a writer that streams makes it: each part's size follows its bytes. Nothing is compressed. */
export function streamedZipOf(parts: Record<string, Uint8Array>) {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((_, chunk) => chunks.push(chunk));
  for (const [name, bytes] of Object.entries(parts)) {
    const part = new ZipPassThrough(name);
    zip.add(part);
    part.push(bytes, true);
  }
  zip.end();
  return Buffer.concat(chunks);
}
