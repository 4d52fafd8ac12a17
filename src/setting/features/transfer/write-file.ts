import { stringify } from 'csv-stringify/sync';
import type { EXPORTED_ROW, FileFormat } from '../../../contract/features/transfer';
import type { InJson } from '../../../contract/shape';
import type { SettingRow } from '../../engine/store/setting-row';
import { DOMAIN, idAt, isOverride, kindOf, PARTNER, partnerIdOf } from '../../model/level';
import { ORDINARY_BYTES } from '../../support/byte-budget';
import { inPieces } from '../../support/json-pieces';
import { type Column, COLUMNS, LEVEL_COLUMNS } from './entry';
import { guard } from './formula-guard';

type FileRecord = InJson<typeof EXPORTED_ROW>;

/** Returns the file in pieces. A workbook is made whole first, as a cell that is too long must fail the export before any of it is sent. */
export async function writeFile(
  rows: readonly SettingRow[],
  format: FileFormat,
): Promise<AsyncIterable<Buffer> | Buffer[]> {
  const isOther = ({ level }: SettingRow): boolean => level !== DOMAIN && !level.startsWith(`${PARTNER}:`);
  const [withLevels, withLocks] = [rows.some(isOther), rows.some(({ locked }) => locked)];
  const toRecord = (row: SettingRow): FileRecord => {
    const { name, value, category, description, level } = row;
    return {
      name,
      value,
      category,
      description,
      partnerDomainId: partnerIdOf(level) ?? null,
      ...(withLevels &&
        (isOther(row)
          ? { levelKind: kindOf(level), levelId: idAt(level) ?? null }
          : { levelKind: null, levelId: null })),
      ...(withLocks && { locked: isOverride(level) ? null : row.locked }),
    };
  };
  if (format === 'JSON') return inPieces(jsonLines(rows, toRecord));
  const columns = [...COLUMNS, ...LEVEL_COLUMNS.filter((column) => (column === 'locked' ? withLocks : withLevels))];
  if (format === 'XLSX') {
    const { writeXlsx } = require('./xlsx/write-xlsx') as typeof import('./xlsx/write-xlsx');
    return writeXlsx(columns, rows, (row) => {
      const record = toRecord(row);
      return columns.map((column) => record[column]?.toString() ?? null);
    });
  }
  return inPieces(csvLines(rows, toRecord, columns));
}

function* jsonLines(rows: readonly SettingRow[], toRecord: (row: SettingRow) => FileRecord): Generator<string> {
  if (rows.length === 0) return yield '[]\n';
  // Each record is written as a list of its own, to get the indentation, and then loses that list's brackets.
  for (const [n, row] of rows.entries())
    yield (n === 0 ? '[' : ',') + JSON.stringify([toRecord(row)], null, 2).slice(1, -2);
  yield '\n]\n';
}

function* csvLines(
  rows: readonly SettingRow[],
  toRecord: (row: SettingRow) => FileRecord,
  columns: Column[],
): Generator<string> {
  // Without the byte order mark, Excel reads the file in the local code page.
  yield formatCsv([], { columns, bom: true, header: true });
  let records: FileRecord[] = [];
  let characters = 0;
  for (const row of rows) {
    records.push(toRecord(row));
    characters += 100 + (row.value?.length ?? 0) + (row.description?.length ?? 0);
    if (characters < ORDINARY_BYTES) continue;
    yield formatCsv(records, { columns });
    [records, characters] = [[], 0];
  }
  yield formatCsv(records, { columns });
}

function formatCsv(records: FileRecord[], options: { columns: Column[]; bom?: true; header?: true }): string {
  return stringify(records, {
    ...options,
    record_delimiter: 'windows',
    quoted_match: /[\r\n\t;]|^\s|\s$/,
    cast: {
      // Without quotes, an import would take a category of digits for the second half of the value.
      string: (text, { column }) =>
        column === 'category' && /^\d/.test(text) ? { value: text, quoted: true } : guard(text),
      boolean: String,
    },
  });
}
