import { type Cell, plainText } from './cells/cell';
import { badFile, type Column, COLUMNS, type Entry, LEVEL_COLUMNS, type ParsedFile } from './entry';
import { unguard } from './formula-guard';

export interface TableRow {
  row: number;
  cells: readonly Cell[];
  spill?: Entry['spill'];
}

/** How far down a title and notes may push the header. */
export const HEADER_WITHIN = 50;

export const LAST_SHEET_ROW = 1_048_576;

/** Headings are looked for in this many columns only. */
export const WIDEST = 1000;

const BY_HEADING = new Map<string, Column>([
  ...[...COLUMNS, ...LEVEL_COLUMNS].map((column) => [column.toLowerCase(), column] as const),
  ...['partner', 'partnerid', 'partnerdomain'].map((heading) => [heading, 'partnerDomainId'] as const),
]);

export const normalizeHeading = (heading: Cell): string =>
  (plainText(heading) ?? '')
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll(/[\s_"*:\u200b-]/g, '');

export const findColumn = (heading: Cell): Column | undefined => BY_HEADING.get(normalizeHeading(heading));

export function isHeader(cells: readonly Cell[]): boolean {
  const columns = new Set(cells.slice(0, WIDEST).map(findColumn));
  return columns.has('name') && columns.has('value');
}

export const isEmptyRow = (cells: readonly Cell[]): boolean => cells.every((cell) => !plainText(cell)?.trim());

export const passedOverCells = (row: number): string =>
  `Cells with no heading were passed over, the first in row ${row}.`;

export const noHeader = (): Error => badFile('The file needs a header row with the columns "name" and "value".');

/** Warns of the unknown columns. Throws if one seems to hold partners, as passing it over would save overrides as the domain's values. */
export function unknownColumns(headings: readonly Cell[], row?: number): Pick<ParsedFile, 'warnings' | 'passedOver'> {
  const others = headings.filter((heading) => normalizeHeading(heading) !== '' && !findColumn(heading));
  const unknown = others.map((heading) => `"${plainText(heading)?.slice(0, 50)}"`);
  const partner = unknown.find((heading) => /partner/i.test(heading));
  if (partner) throw badFile(`The column ${partner} is not known. A partner's id goes in "partnerDomainId".`, row);
  const warnings = unknown.length > 0 ? [`These columns were passed over: ${unknown.slice(0, 20).join(', ')}.`] : [];
  return { warnings, passedOver: others.map(normalizeHeading) };
}

/** Turns the rows under the header of a CSV file or a sheet into entries. */
export function readTable(header: TableRow, rows: readonly TableRow[]): Omit<ParsedFile, 'format'> {
  const columns = header.cells.map(findColumn);
  const twice = columns.find((column, place) => column && columns.indexOf(column) < place);
  if (twice) throw badFile(`The column "${twice}" stands twice.`, header.row);
  const width = header.cells.findLastIndex((heading) => normalizeHeading(heading) !== '') + 1;
  const known = columns.flatMap((column, place) => (column ? [[column, place] as const] : []));
  // Files that were joined repeat their header.
  const repeatsHeader = (cells: readonly Cell[]): boolean =>
    known.length > 2 && known.every(([, place]) => cells[place] === header.cells[place]);

  const entries = rows
    .filter(({ cells }) => !isEmptyRow(cells) && !repeatsHeader(cells))
    .map(({ row, cells, spill }) => {
      const entry: Entry = { row, spill };
      for (const [column, place] of known) {
        const cell = cells[place] ?? null;
        entry[column] = cell === '' ? null : typeof cell === 'string' ? unguard(cell) : cell;
        if (typeof cell === 'object' && cell?.kind === 'fault') entry.problem = cell.problem;
      }
      if (cells.length <= columns.indexOf('value')) entry.problem = 'This row ends before its value.';
      if (!isEmptyRow(cells.slice(width)))
        entry.problem = 'This row has more cells than the header. Put a value that holds the separator in quotes.';
      return entry;
    });
  const { warnings, passedOver } = unknownColumns(header.cells, header.row);
  const untitled = header.cells
    .slice(0, Math.min(width, WIDEST))
    .flatMap((heading, place) => (normalizeHeading(heading) === '' ? place : []));
  const filled = rows.find(({ cells }) => untitled.some((place) => plainText(cells[place])?.trim()));
  if (filled) warnings.push(passedOverCells(filled.row));
  return { entries, warnings, passedOver, exported: COLUMNS.every((column, n) => header.cells[n] === column) };
}
