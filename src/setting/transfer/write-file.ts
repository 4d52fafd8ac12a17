import { stringify } from 'csv-stringify/sync';
import { partnerIdOf } from '../core/level';
import type { SettingRow } from '../store/setting-row';
import { COLUMNS } from './entry';
import { guard } from './formula-guard';

export type FileFormat = 'CSV' | 'JSON';

export function writeFile(rows: readonly SettingRow[], format: FileFormat): string {
  const records = rows.map(({ name, value, category, description, level }) => ({
    name,
    value,
    category,
    description,
    partnerDomainId: partnerIdOf(level) ?? null,
  }));
  if (format === 'JSON') return `${JSON.stringify(records, null, 2)}\n`;
  return stringify(records, {
    // Without the mark, Excel reads the file in the local code page.
    bom: true,
    header: true,
    columns: [...COLUMNS],
    record_delimiter: 'windows',
    quoted_match: /[\r\n\t;]|^\s|\s$/,
    cast: { string: guard },
  });
}
