import type { SettingLimits } from '../../../model/limits';
import { SettingError } from '../../../model/setting-error';
import type { Room } from '../../../support/claim';
import { badFile, type ParsedFile } from '../entry';
import { describeArchive, unsupported } from '../other-formats';
import { passedOverCells, readTable } from '../read-table';
import { readSheet, type Sheet } from './read-sheet';
import { unpack } from './unpack';
import { openWorkbook } from './workbook';

/** Reads the first visible sheet that has the header. */
export async function readXlsx(bytes: Buffer, limits: SettingLimits, room?: Room): Promise<ParsedFile> {
  const { name, sheet, others } = await firstTable(bytes, limits, room).catch((error: unknown) => {
    throw error instanceof SettingError ? error : badFile('The file is not an XLSX workbook, or is damaged.');
  });
  const { hiddenRows, hiddenColumns, strayRow } = sheet;
  const file = readTable(sheet.header, sheet.rows);
  const rows = `${hiddenRows.slice(0, 20).join(', ')}${hiddenRows.length > 20 ? ' and more' : ''}`;
  if (hiddenRows.length > 0) file.warnings.push(`Rows that are hidden or filtered out were read too: ${rows}.`);
  if (hiddenColumns.length > 0)
    file.warnings.push(`Columns that are hidden were read too: ${hiddenColumns.join(', ')}.`);
  if (strayRow) file.warnings.push(passedOverCells(strayRow));
  if (others) file.warnings.push(`Only the sheet "${name}" was read.`);
  return { ...file, format: 'xlsx' };
}

async function firstTable(
  bytes: Buffer,
  limits: SettingLimits,
  room: Room | undefined,
): Promise<{ name: string; sheet: Sheet; others: boolean }> {
  const parts = await unpack(bytes, limits, room);
  const workbook = await openWorkbook(parts);
  if (!workbook) throw unsupported(describeArchive(bytes, [...parts.keys()]));
  let first: { name: string; sheet: Sheet } | undefined;
  for (const { name, xml } of workbook.sheets) {
    // Once a sheet has been read, a later sheet is only checked for the header.
    const sheet = await readSheet(xml, workbook, first ? -1 : limits.changesPerWrite);
    if (sheet && first) return { ...first, others: true };
    if (sheet) first = { name, sheet };
  }
  if (!first)
    throw badFile('The workbook needs a visible sheet with a header row with the columns "name" and "value".');
  return { ...first, others: false };
}
