import { escapeLiteral } from 'pg';
import { fromStoredLevel, type Level, toStoredLevel } from '../core/level';
import type { RenameKey } from './renames';
import type { Session } from './session';

/** By level, the versions of the old row and of the new one when they last agreed. 0 stands for no row. */
export type AgreedVersions = ReadonlyMap<Level, readonly [old: number, current: number]>;

/** A row of `CarriedEntity`, with its rename. */
export interface Carried extends RenameKey {
  domainId: string;
  renameId: string;
  due: boolean;
  versions: AgreedVersions;
  /** By level, the last revision since the rename was added that removed the new row, as far as the history reaches. */
  resets: ReadonlyMap<Level, number>;
}

/** What is known of these domains' renames. */
export async function loadCarried(session: Session, domainIds: readonly string[]): Promise<Carried[]> {
  const { carried, renames, history, revisions } = session.tables;
  const { json } = await session.one<{ json: string | null }>(
    `SELECT json_agg(json_build_object(
       'domainId', domain_id, 'renameId', id, 'name', name, 'oldName', old_name, 'due', due, 'versions', versions, 'resets', (
         SELECT json_object_agg(partner_id, revision ORDER BY revision) FROM ${history} h JOIN ${revisions} USING (domain_id, revision)
         WHERE domain_id = c.domain_id AND h.name = r.name AND action = 'DELETE' AND at >= added_at)))::text AS json
     FROM ${carried} c JOIN ${renames} r ON id = rename_id WHERE domain_id = ANY ($1) AND NOT retired`,
    [domainIds],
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

/** Notes that these are no longer due, with their new versions. It shares the round trip of COMMIT. The domains must be locked. */
export function saveCarried(session: Session, entries: readonly Carried[]): void {
  const statements = entries.map(({ domainId, renameId, versions }) => {
    const stored = Object.fromEntries(Array.from(versions, ([level, pair]) => [toStoredLevel(level), pair]));
    return `UPDATE ${session.tables.carried} SET due = false, versions = ${escapeLiteral(JSON.stringify(stored))}
            WHERE domain_id = ${escapeLiteral(domainId)} AND rename_id = ${escapeLiteral(renameId)}`;
  });
  session.defer(statements.join('; '));
}
