import { stringify } from 'csv-stringify/sync';
import { DOMAIN, idAt, isOverride, kindOf, PARTNER, partnerIdOf } from '../core/level';
import type { SettingRow } from '../store/setting-row';
import { COLUMNS, LEVEL_COLUMNS } from './entry';
import { guard } from './formula-guard';

export type FileFormat = 'CSV' | 'JSON';

export function writeFile(rows: readonly SettingRow[], format: FileFormat): string {
  const isOther = ({ level }: SettingRow): boolean => level !== DOMAIN && kindOf(level) !== PARTNER;
  const [withLevels, withLocks] = [rows.some(isOther), rows.some(({ locked }) => locked)];
  const records = rows.map((row) => {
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
  return stringify(records, {
    // Without the mark, Excel reads the file in the local code page.
    bom: true,
    header: true,
    columns: [...COLUMNS, ...LEVEL_COLUMNS.filter((column) => (column === 'locked' ? withLocks : withLevels))],
    record_delimiter: 'windows',
    quoted_match: /[\r\n\t;]|^\s|\s$/,
    cast: { string: guard, boolean: String },
  });
}
