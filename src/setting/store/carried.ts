import { fromStoredLevel, type Level, toStoredLevel } from '../core/level';
import type { RenameKey } from './renames';
import type { Session } from './session';

/** By level, the versions of the old row and of the new one when they last agreed. 0 stands for no row. */
export type AgreedVersions = ReadonlyMap<Level, readonly [old: number, current: number]>;

/** A row of `CarriedEntity`, with its rename. */
export interface Carried extends RenameKey {
  renameId: string;
  due: boolean;
  versions: AgreedVersions;
  /** By level, the last revision since the rename was added that removed the new row, as far as the history reaches. */
  resets: ReadonlyMap<Level, number>;
}

/** What is known of one domain's renames. */
export async function loadCarried(session: Session, domainId: string): Promise<Carried[]> {
  const { carried, renames, history, revisions } = session.tables;
  const { json } = await session.one<{ json: string | null }>(
    `SELECT json_agg(json_build_object(
       'renameId', id, 'name', name, 'oldName', old_name, 'due', due, 'versions', versions, 'resets', (
         SELECT json_object_agg(partner_id, revision ORDER BY revision) FROM ${history} h JOIN ${revisions} USING (domain_id, revision)
         WHERE domain_id = $1 AND h.name = r.name AND action = 'DELETE' AND at >= added_at)))::text AS json
     FROM ${carried} JOIN ${renames} r ON id = rename_id WHERE domain_id = $1 AND NOT retired`,
    [domainId],
  );
  type Stored = Omit<Carried, 'versions' | 'resets'> & {
    versions: Record<string, [number, number]>;
    resets: Record<string, number> | null;
  };
  const rows = JSON.parse(json ?? '[]') as Stored[];
  return rows.map((row) => ({ ...row, versions: byLevel(row.versions), resets: byLevel(row.resets ?? {}) }));
}

function byLevel<T>(stored: Record<string, T>): Map<Level, T> {
  return new Map(Object.entries(stored).map(([level, value]) => [fromStoredLevel(level), value]));
}

/** Notes that the domain is no longer due for this rename. The domain must be locked. */
export async function saveCarried(
  session: Session,
  domainId: string,
  renameId: string,
  versions: AgreedVersions,
): Promise<void> {
  const stored = Object.fromEntries(Array.from(versions, ([level, pair]) => [toStoredLevel(level), pair]));
  await session.query(
    `UPDATE ${session.tables.carried} SET due = false, versions = $3 WHERE domain_id = $1 AND rename_id = $2`,
    [domainId, renameId, JSON.stringify(stored)],
  );
}
