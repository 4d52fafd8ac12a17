import type { Cell } from '../cells/cell';
import { badFile, type Column, COLUMNS, LEVEL_COLUMNS } from '../entry';
import { findColumn, HEADER_WITHIN, isEmptyRow, isHeader, LAST_SHEET_ROW, type TableRow, WIDEST } from '../read-table';
import { readStoredCell, type StoredCell } from './sheet-cell';
import type { Workbook } from './workbook';
import { type Attributes, isTrue, readXml, type XmlVisitor } from './xml';

export interface Sheet {
  header: TableRow;
  /** The rows that are not empty, with the cells of the known columns. */
  rows: TableRow[];
  hiddenRows: number[];
  /** The known columns that are hidden. */
  hiddenColumns: Column[];
  /** The first row with a cell that has no heading. */
  strayRow?: number;
}

/** Reads a sheet up to one row past `maxRows`, or returns undefined if it has no header. Empty cells cost no time, however many they are. */
export async function readSheet(xml: Buffer, workbook: Workbook, maxRows: number): Promise<Sheet | undefined> {
  const reader = new SheetReader(workbook, maxRows);
  await readXml(xml, reader);
  return reader.sheet;
}

/** Until it finds the header, the reader keeps the cells of every column. From then on `sheet` is set, and only the known columns count. */
class SheetReader implements XmlVisitor {
  sheet: Sheet | undefined;
  private readonly byNumber = new Map<number, Cell[]>();
  private readonly hiddenColumns = Array<boolean>(WIDEST).fill(false);
  private known: boolean[] = [];
  /** The places of the known columns. */
  private places: number[] = [];
  private row = { number: 0, hidden: false, cells: [] as Cell[] };
  private rowCount = 0;
  private column = -1;
  private cell: StoredCell | undefined;
  private mergedRows = 0;
  private numbersLeft: number;

  constructor(
    private readonly workbook: Workbook,
    private readonly maxRows: number,
  ) {
    this.numbersLeft = (HEADER_WITHIN + 1) * WIDEST + (maxRows + 2) * (COLUMNS.length + LEVEL_COLUMNS.length);
  }

  open(element: string, attributes: Attributes): void {
    if (this.done()) return;
    const { r: address, t: type, s: style = '0' } = attributes;
    if (element === 'row') {
      const number = address === undefined ? this.row.number + 1 : parseAddress(address).row;
      if (++this.rowCount > LAST_SHEET_ROW) throw new Error('It has more rows than a sheet can have.');
      this.row = { number, hidden: isTrue(attributes.hidden), cells: [] };
      this.column = -1;
    } else if (element === 'c') {
      this.column = address === undefined ? this.column + 1 : parseAddress(address).column;
      this.cell = { type, style: Number(style), formula: false, value: undefined };
    } else if (element === 'f' && this.cell) {
      this.cell.formula = true;
    } else if (element === 'col' && isTrue(attributes.hidden)) {
      this.hiddenColumns.fill(true, Math.max(0, Number(attributes.min) - 1), Number(attributes.max));
    } else if (element === 'mergeCell') {
      this.merge(attributes.ref ?? '');
    }
  }

  close(element: string, text: string): void {
    const { cell } = this;
    if (cell && element === 'v') {
      cell.value = text;
    } else if (cell && element === 't') {
      cell.inline = (cell.inline ?? '') + text;
    } else if (cell && element === 'c') {
      this.endCell(cell);
      this.cell = undefined;
    } else if (element === 'row' && !this.done()) {
      this.endRow();
    }
  }

  done(): boolean {
    return this.sheet ? this.sheet.rows.length > this.maxRows : this.row.number > HEADER_WITHIN + 1;
  }

  private endCell(cell: StoredCell): void {
    const { sheet, row, column } = this;
    if (sheet ? this.known[column] : column < WIDEST) {
      const read = (row.cells[column] = readStoredCell(cell, this.workbook));
      // Formatting a number takes time, so `numbersLeft` limits how many are read. Only a damaged sheet has more numbers than its rows can hold.
      if (read && typeof read === 'object' && --this.numbersLeft < 0) throw new Error('Cells stand twice.');
    } else if (sheet && !sheet.header.cells[column] && (cell.value || cell.inline)) {
      sheet.strayRow ??= row.number;
    }
  }

  private endRow(): void {
    const { number, hidden, cells } = this.row;
    if (isEmptyRow(cells)) return;
    if (this.sheet) {
      // A sheet leaves out its empty cells, so pad the row, or it would seem to end before its value.
      cells.length = this.known.length;
      this.sheet.rows.push({ row: number, cells });
      this.byNumber.set(number, cells);
      if (hidden) this.sheet.hiddenRows.push(number);
    } else if (isHeader(cells)) {
      const headings = Array.from(cells, (heading) => heading ?? null);
      const columns = headings.map(findColumn);
      const hiddenColumns = columns.flatMap((column, place) => (this.hiddenColumns[place] && column) || []);
      this.sheet = { header: { row: number, cells: headings }, rows: [], hiddenRows: [], hiddenColumns };
      this.known = columns.map((column) => column !== undefined);
      this.places = headings.flatMap((_, place) => (this.known[place] ? place : []));
    }
  }

  /**
   * Copies a merged cell's value to each row that it spans, as the sheet shows it. Read as empty, those rows would clear their settings.
   * Any text that the covered cells still hold is dropped, since nobody sees it.
   */
  private merge(range: string): void {
    const [first = '', last = first] = range.split(':');
    const [from, to] = [parseAddress(first), parseAddress(last)];
    const covered = this.places.filter((place) => place >= from.column && place <= to.column);
    if (!this.sheet || covered.length === 0) return;
    const { header, rows } = this.sheet;
    const source = this.byNumber.get(from.row);
    const columns = covered.map((place) => findColumn(header.cells[place] ?? null));
    // One cell over the name and the value is the title of a section.
    if (columns.includes('name') && columns.includes('value')) source?.fill(null);
    const shown = source?.[from.column] ?? null;
    const end = Math.min(to.row, rows.at(-1)?.row ?? 0);
    if ((this.mergedRows += Math.max(0, end - from.row)) > 10 * LAST_SHEET_ROW)
      throw new Error('Merged cells overlap.');
    for (let row = from.row; row <= end; row++) {
      const cells = this.byNumber.get(row);
      if (cells) for (const place of covered) cells[place] = place === from.column ? shown : null;
    }
  }
}

/** Parses a cell's address such as `B7`, or a row's such as `7`. Columns count from 0. */
function parseAddress(address: string): { row: number; column: number } {
  const [, letters = '', digits] = /^([A-Z]{0,3})(\d{1,7})$/.exec(address) ?? [];
  if (!digits) throw badFile('The workbook has a cell outside any sheet.');
  let column = 0;
  for (const letter of letters) column = column * 26 + letter.charCodeAt(0) - 64;
  return { row: Number(digits), column: column - 1 };
}
