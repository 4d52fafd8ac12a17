import { Unzip, UnzipInflate, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { overLimit, type SettingLimits } from '../core/limits';
import { SettingError } from '../core/setting-error';
import { badFile, type Cell, type ParsedFile } from './entry';
import { HEADER_WITHIN, isEmptyRow, isHeader, noHeader, readTable } from './read-table';

/** Deflate expands a thousandfold at most, so one step cannot run far past the limit. */
const STEP_BYTES = 8192;
const MOST_CELLS = 4_000_000;
/** From one tag to the next. A cell holds 32,767 characters at most. */
const LONGEST_STRETCH = 512 * 1024;
const MOST_PARTS = 2000;
const CELL_ERROR = /^#(N\/A|REF!|DIV\/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!)$/;

/** Reads the first sheet that has the header. */
export async function readXlsx(bytes: Buffer, limits: SettingLimits): Promise<ParsedFile> {
  let sheets: { sheet: string; data: unknown[][] }[];
  try {
    sheets = await readWorkbook(Buffer.from(zipSync(prepare(unpack(bytes, limits)), { level: 0 })), { trim: false });
  } catch (error) {
    throw error instanceof SettingError ? error : badFile('The file is not an XLSX workbook, or is damaged.');
  }
  const tables = sheets.flatMap(({ sheet, data }) => {
    const start = data.slice(0, HEADER_WITHIN + 1).findIndex((cells) => isHeader(cells as Cell[]));
    return start === -1 ? [] : { sheet, start, data: data as Cell[][] };
  });
  const [table, ...others] = tables;
  if (!table) throw noHeader();

  const rows = table.data.flatMap((cells, index) =>
    index > table.start && !isEmptyRow(cells) ? { row: index + 1, cells } : [],
  );
  const file = readTable(
    { row: table.start + 1, cells: table.data[table.start] as Cell[] },
    rows.slice(0, limits.changesPerWrite + 1),
  );
  for (const entry of file.entries) {
    if ([entry.name, entry.value].some((cell) => CELL_ERROR.test(String(cell))))
      entry.problem = 'A formula in this row has an error.';
  }
  if (others.length > 0) file.warnings.push(`Only the sheet "${table.sheet}" was read.`);
  return file;
}

/** Counts the bytes as they come, as the sizes that an archive states can be false. */
function unpack(bytes: Buffer, limits: SettingLimits): Map<string, Buffer> {
  const parts = new Map<string, Uint8Array[]>();
  let size = 0;
  const unzip = new Unzip((file) => {
    if (!/\.(xml|rels)$/.test(file.name)) return;
    if (parts.size === MOST_PARTS) throw badFile(`A workbook may have at most ${MOST_PARTS} parts.`);
    const chunks: Uint8Array[] = [];
    parts.set(file.name, chunks);
    file.ondata = (error, chunk) => {
      if (error) throw error;
      size += chunk.length;
      chunks.push(chunk);
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    unzip.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
    if (size > limits.unpackedBytes)
      throw badFile(overLimit(limits, 'unpackedBytes', 'A workbook', 'bytes when unpacked').message);
  }
  return new Map(Array.from(parts, ([name, chunks]) => [name, Buffer.concat(chunks.splice(0))]));
}

/**
 * The reader fills each sheet's whole rectangle, so one far cell could take all memory. And it gives a formula's error as
 * an empty cell, which would clear a value; here that becomes its text.
 */
function prepare(parts: Map<string, Buffer>): Record<string, Buffer> {
  let cells = 0;
  const prepared = Array.from(parts, ([name, bytes]): [string, Buffer] => {
    // What follows the last tag is nothing to XML, and would cost the reader a time that grows with its square.
    const xml = bytes.toString('latin1', 0, bytes.lastIndexOf('>') + 1);
    cells += spanOf(xml);
    if (cells > MOST_CELLS)
      throw badFile(`A workbook may span at most ${MOST_CELLS} cells. Remove far rows and columns, or save it as CSV.`);
    const mended = xml.includes(' t="e"') && xml.replaceAll(/(<c [^<>]{0,100})t="e"/g, '$1t="str"');
    return [name, mended ? Buffer.from(mended, 'latin1') : bytes.subarray(0, xml.length)];
  });
  return Object.fromEntries(prepared);
}

/** Rows times columns of a sheet, or the count of shared texts. */
function spanOf(xml: string): number {
  let [rows, columns, count] = [0, 1, 0];
  for (let start = xml.indexOf('<'), end = 0; start !== -1; start = end) {
    end = xml.indexOf('<', start + 1);
    const tag = xml.slice(start, end === -1 ? undefined : end);
    if (tag.length > LONGEST_STRETCH)
      throw badFile('The workbook has a cell that is longer than a spreadsheet allows.');
    const kind = /^<(?:[^\s:>]*:)?(c|row|si)[\s/>]/.exec(tag)?.[1];
    count += Number(kind === 'row' || kind === 'si');
    for (const [, address = ''] of kind ? tag.matchAll(/\sr\s*=\s*["']([^"']{0,12})/g) : []) {
      const [, letters = '', digits] = /^([A-Z]{0,3})(\d{1,7})$/.exec(address) ?? [];
      if (!digits) throw badFile('The workbook has a cell outside any sheet.');
      rows = Math.max(rows, Number(digits));
      columns = Math.max(
        columns,
        Array.from(letters).reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
      );
    }
  }
  return Math.max(rows, count) * columns;
}
