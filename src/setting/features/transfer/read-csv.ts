import { pipeline } from 'node:stream/promises';
import { CsvError, type Info, type Options, parse } from 'csv-parse';
import { Pace } from '../../support/pace';
import { errorCell } from './cells/cell';
import { badFile, type Entry, type ParsedFile } from './entry';
import { CELL_ERROR } from './formula-guard';
import {
  findColumn,
  HEADER_WITHIN,
  isEmptyRow,
  isHeader,
  LAST_SHEET_ROW,
  noHeader,
  readTable,
  type TableRow,
} from './read-table';

const STEP_BYTES = 16 * 1024;
const DELIMITERS = [',', ';', '\t', '|'];

/** The most blank rows that may differ in length from the header. The parser builds an error for each, and a million would stall the process. */
const MOST_UNEVEN_BLANK_ROWS = 20_000;

/** Reads CSV and TSV. It stops one row past `maxRows`, which is enough for the import to refuse the file. */
export async function readCsv(whole: string, maxRows: number): Promise<ParsedFile> {
  // A spreadsheet does not show a first line such as `sep=;`, so that line has no row number.
  const [hint = '', given] = /^"?sep=(.)"?[,;\t]*(?:\r\n?|\n)/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const { start, above, delimiter, padded } = findHeader(text, given ? [given, ...DELIMITERS] : DELIMITERS);

  const rows: TableRow[] = [];
  let unevenBlankRows = 0;
  const rowAt = ({ records, empty_lines }: Info): number => above + records + empty_lines;
  let findSpill: ReturnType<typeof spillFinder> | undefined;
  const enough = new Error('Enough rows.');
  try {
    await parseInSteps(text.slice(start), {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      skip_empty_lines: true,
      // A JSON value that was typed without quotes around it has quotes inside.
      relax_quotes: true,
      trim: padded,
      raw: true,
      on_record(parsed: unknown, info) {
        const { record: cells, raw } = parsed as { record: string[]; raw: string };
        const row = rowAt(info);
        if (row > LAST_SHEET_ROW) throw badFile(`A file may have at most ${LAST_SHEET_ROW} rows, empty ones included.`);
        if (isEmptyRow(cells)) {
          if (cells.length === rows[0]?.cells.length || ++unevenBlankRows <= MOST_UNEVEN_BLANK_ROWS) return null;
          throw badFile(`More than ${MOST_UNEVEN_BLANK_ROWS} rows have only spaces or separators. Remove them.`);
        }
        if (cells.some((cell) => swallowsRows(cell, raw))) throw badQuote(row);
        const spill = delimiter === ',' ? findSpill?.(cells, raw) : undefined;
        findSpill ??= spillFinder(cells);
        const marked = cells.map((cell) => (CELL_ERROR.test(cell) ? errorCell(cell) : cell));
        if (rows.push({ row, cells: marked, spill }) > maxRows + 1) throw enough;
        return null;
      },
    });
  } catch (error) {
    // The parser's own message is not passed on, as it quotes the file.
    if (error instanceof CsvError) throw badQuote(rowAt(error as CsvError & Info) + 1);
    if (error !== enough) throw error;
  }
  const [header, ...body] = rows;
  if (!header || !isHeader(header.cells)) throw noHeader();
  return { ...readTable(header, body), format: 'csv', separator: delimiter };
}

/** Feeds the parser in steps, and gives way to the event loop between them. The records go to `on_record`. */
async function parseInSteps(text: string, options: Options): Promise<void> {
  const bytes = Buffer.from(text);
  const pace = new Pace();
  async function* steps(): AsyncGenerator<Buffer> {
    for (let at = 0; at < bytes.length; at += STEP_BYTES) {
      yield bytes.subarray(at, at + STEP_BYTES);
      await pace.giveWay();
    }
  }
  await pipeline(steps, parse(options).resume());
}

const badQuote = (row: number): Error =>
  badFile(`Row ${row} has a quotation mark that is not closed, or is out of place.`, row);

/** Detects a quote that is not closed. With `relax_quotes`, such a cell runs on to the next quote in any row, and keeps its opening quote. */
function swallowsRows(cell: string, raw: string): boolean {
  return cell.startsWith('"') && /[\r\n]/.test(cell) && !raw.includes(`"${cell.replaceAll('"', '""')}"`);
}

/** Returns a function that finds a row's `spill`: `limit,1,500` may be the value 1,500 without its quotes. */
function spillFinder(header: readonly string[]): (cells: readonly string[], raw: string) => Entry['spill'] {
  const columns = header.map(findColumn);
  const place = columns.indexOf('value');
  return (cells, raw) => {
    const [value = '', next = ''] = cells.slice(place, place + 2);
    const [, digits, rest = ''] = /^(\d+E[-+]\d+|\d+(?:\.\d+)?) ?(\D{0,30})$/.exec(next.trim()) ?? [];
    return digits && raw.includes(`${value},${next}`) ? { column: columns[place + 1], digits, rest } : undefined;
  };
}

/** Finds the header row, and the delimiter from it. The lines above the header need not be CSV at all. */
function findHeader(
  text: string,
  delimiters: string[],
): { start: number; above: number; delimiter: string; padded: boolean } {
  let above = 0;
  for (const { 1: line = '', index: start } of text.slice(0, 1_000_000).matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    const delimiter = delimiters.find((candidate) => isHeader(line.split(candidate)));
    if (delimiter)
      return { start, above, delimiter, padded: line.includes(`${delimiter} `) || line.includes(` ${delimiter}`) };
    if (++above > HEADER_WITHIN) break;
  }
  throw noHeader();
}
