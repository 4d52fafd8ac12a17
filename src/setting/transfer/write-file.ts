import { stringify } from 'csv-stringify/sync';
import { DOMAIN, idAt, isOverride, kindOf, PARTNER, partnerIdOf } from '../core/level';
import type { SettingRow } from '../store/setting-row';
import { type Column, COLUMNS, LEVEL_COLUMNS } from './entry';
import { guard } from './formula-guard';

export const MEDIA_TYPE_OF = {
  CSV: 'text/csv',
  JSON: 'application/json',
  XLSX: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
} as const;

export type FileFormat = keyof typeof MEDIA_TYPE_OF;

export const FILE_FORMATS = Object.keys(MEDIA_TYPE_OF) as FileFormat[];

/** Text, or the bytes of a workbook. */
export function writeFile(rows: readonly SettingRow[], format: FileFormat): string | Buffer {
  const isOther = ({ level }: SettingRow): boolean => level !== DOMAIN && kindOf(level) !== PARTNER;
  const [withLevels, withLocks] = [rows.some(isOther), rows.some(({ locked }) => locked)];
  const records = rows.map((row): Partial<Record<Column, string | boolean | null>> => {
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
  });
  if (format === 'JSON') return `${JSON.stringify(records, null, 2)}\n`;
  const columns = [...COLUMNS, ...LEVEL_COLUMNS.filter((column) => (column === 'locked' ? withLocks : withLevels))];
  if (format === 'XLSX') {
    const { writeXlsx } = require('./xlsx/write-xlsx') as typeof import('./xlsx/write-xlsx');
    return writeXlsx(
      columns,
      records.map((record) => columns.map((column) => record[column]?.toString() ?? null)),
    );
  }
  return stringify(records, {
    // Without the mark, Excel reads the file in the local code page.
    bom: true,
    header: true,
    columns,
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
