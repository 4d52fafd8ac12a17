import { Zip, ZipDeflate } from 'fflate';
import { SettingError } from '../../../model/setting-error';
import { inPieces } from '../../../support/json-pieces';
import { Pace } from '../../../support/pace';
import { guardInWorkbook } from '../formula-guard';

/** Excel cuts off what is longer. */
const LONGEST_CELL = 32_767;
const WIDTHS = { least: 14, most: 60 };

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATED = `${SCHEMAS}/officeDocument/2006/relationships`;
const CONTENT = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

/** Both styles have the number format 49, which is Text: what is typed there stays as it is typed. */
const [TEXT_STYLE, HEADER_STYLE] = [1, 2];

const relationships = (...targets: [type: string, path: string][]): string =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${targets
    .map(([type, path], n) => `<Relationship Id="rId${n + 1}" Type="${RELATED}/${type}" Target="${path}"/>`)
    .join('')}</Relationships>`;

const FIXED_PARTS: Readonly<Record<string, string>> = {
  '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
    <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
    <Default Extension="xml" ContentType="application/xml"/>
    <Override PartName="/xl/workbook.xml" ContentType="${CONTENT}.sheet.main+xml"/>
    <Override PartName="/xl/worksheets/sheet1.xml" ContentType="${CONTENT}.worksheet+xml"/>
    <Override PartName="/xl/styles.xml" ContentType="${CONTENT}.styles+xml"/>
    <Override PartName="/xl/sharedStrings.xml" ContentType="${CONTENT}.sharedStrings+xml"/>
  </Types>`,
  '_rels/.rels': relationships(['officeDocument', 'xl/workbook.xml']),
  'xl/_rels/workbook.xml.rels': relationships(
    ['worksheet', 'worksheets/sheet1.xml'],
    ['styles', 'styles.xml'],
    ['sharedStrings', 'sharedStrings.xml'],
  ),
  'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATED}">
    <bookViews><workbookView/></bookViews>
    <sheets><sheet name="Settings" sheetId="1" r:id="rId1"/></sheets>
  </workbook>`,
  'xl/styles.xml': `<styleSheet xmlns="${MAIN}">
    <fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
    <fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
    <borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
    <cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
    <cellXfs count="3">
      <xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
      <xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>
      <xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>
    </cellXfs>
    <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
  </styleSheet>`,
};

type Row = readonly (string | null)[];
type Part = [name: string, xml: Iterable<string>];

/** Writes one sheet of text cells, with the first row frozen. Whole columns are formatted as text, so that new rows are text too. */
export async function writeXlsx<T>(
  header: readonly string[],
  items: readonly T[],
  toCells: (item: T) => Row,
): Promise<Buffer[]> {
  const texts = new Map<string, number>();
  const widths = header.map(() => WIDTHS.least);
  const rowXml = (cells: Row, n: number): string => {
    const filled = cells.map((given, column) => {
      if (given === null) return '';
      const text = guardInWorkbook(given);
      if (text.length > LONGEST_CELL) throw tooLong(cells[0]);
      widths[column] = Math.max(widths[column] as number, columnWidth(text));
      if (!texts.has(text)) texts.set(text, texts.size);
      const address = `${String.fromCharCode(65 + column)}${n + 1}`;
      return `<c r="${address}" s="${n === 0 ? HEADER_STYLE : TEXT_STYLE}" t="s"><v>${texts.get(text)}</v></c>`;
    });
    return `<row r="${n + 1}">${filled.join('')}</row>`;
  };
  const headerRow = rowXml(header, 0);
  const rows = await new Pace().collect(items.entries(), ([n, item]) => rowXml(toCells(item), n + 1));
  const columns = widths.map(
    (width, n) => `<col min="${n + 1}" max="${n + 1}" width="${width}" style="${TEXT_STYLE}" customWidth="1"/>`,
  );
  function* sheet(): Generator<string> {
    yield `<worksheet xmlns="${MAIN}">
      <sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
      <cols>${columns.join('')}</cols>
      <sheetData>${headerRow}`;
    yield* rows;
    yield `</sheetData>
      <ignoredErrors><ignoredError sqref="A1:H1048576" numberStoredAsText="1" twoDigitTextYear="1"/></ignoredErrors>
    </worksheet>`;
  }
  function* sharedTexts(): Generator<string> {
    yield `<sst xmlns="${MAIN}">`;
    for (const text of texts.keys()) yield `<si><t xml:space="preserve">${escaped(text)}</t></si>`;
    yield '</sst>';
  }
  return zipped([
    ...Object.entries(FIXED_PARTS).map(([name, xml]): Part => [name, [xml]]),
    ['xl/worksheets/sheet1.xml', sheet()],
    ['xl/sharedStrings.xml', sharedTexts()],
  ]);
}

async function zipped(parts: readonly Part[]): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(Buffer.from(chunk));
  });
  for (const [name, xml] of parts) {
    // A higher level takes several times as long.
    const file = new ZipDeflate(name, { level: 1 });
    zip.add(file);
    file.push(Buffer.from('<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'));
    for await (const piece of inPieces(xml)) file.push(piece);
    file.push(Buffer.alloc(0), true);
  }
  zip.end();
  return chunks;
}

function tooLong(name: string | null | undefined): SettingError {
  return new SettingError(
    'BAD_USER_INPUT',
    `${name} is longer than the ${LONGEST_CELL} characters that a spreadsheet's cell holds. Export as JSON instead.`,
  );
}

/** Returns a column width for the text's longest line. Characters of East Asian scripts count twice. */
function columnWidth(text: string): number {
  const lines = text.slice(0, 10 * WIDTHS.most).split('\n');
  const longest = Math.max(...lines.map((line) => line.length + (line.match(/[\u1100-\uffff]/g)?.length ?? 0)));
  return Math.min(WIDTHS.most, longest + 3);
}

// oxlint-disable-next-line no-control-regex
const NOT_IN_XML = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[\dA-Fa-f]{1,4}_)/g;

/** A carriage return must be written as a character reference, or an XML parser would read it as a line feed. */
function escaped(text: string): string {
  return text
    .replaceAll(NOT_IN_XML, (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`)
    .replaceAll(/[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}
