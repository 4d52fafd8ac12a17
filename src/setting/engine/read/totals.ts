import type { Writer } from '../../model/identity';
import { DOMAIN, isOverride, toPartnerColumn } from '../../model/level';
import { textBytesOf } from '../../support/heap';
import type { SettingRow } from '../store/setting-row';

/** The memory of a row without its texts, with its entries in the maps and an ordinary writer. */
export const ROW_BYTES = 400;
/** Rows share their writers, so the texts of a row's creator and updater count only as far as they exceed these lengths together. */
const USUAL_WRITERS = { inMemory: 128, stored: 1024 };

/** The size of a domain. */
export interface Totals {
  rows: number;
  /** How many of the rows are stored in the table for the global level and for overrides other than partners'. */
  levelRows: number;
  /** The bytes of all the domain's text in UTF-8, which `limits.domainBytes` bounds. */
  textBytes: number;
  /** An estimate of the rows' memory. */
  heapBytes: number;
}

export const NO_TOTALS: Readonly<Totals> = { rows: 0, levelRows: 0, textBytes: 0, heapBytes: 0 };

/** Adds the row to the totals, or with -1 takes it off. */
export function count(totals: Totals, row: SettingRow, sign: 1 | -1): void {
  totals.rows += sign;
  if (row.level !== DOMAIN && toPartnerColumn(row.level) === undefined) totals.levelRows += sign;
  const writers = writerLength(row.creator) + writerLength(row.updater);
  totals.textBytes += sign * Math.max(0, writers - USUAL_WRITERS.stored);
  totals.heapBytes += sign * (ROW_BYTES + Math.max(0, writers - USUAL_WRITERS.inMemory));
  const level = isOverride(row.level) ? row.level : null;
  for (const text of [level, row.name, row.category, row.description, row.value ?? row.sealed]) {
    if (!text) continue;
    const bytes = Buffer.byteLength(text);
    totals.textBytes += sign * bytes;
    totals.heapBytes += sign * textBytesOf(text, bytes);
  }
}

function writerLength(writer: Writer | null): number {
  if (!writer) return 0;
  const { id, name, email, description } = writer;
  return id.length + (name?.length ?? 0) + (email?.length ?? 0) + (description?.length ?? 0);
}
