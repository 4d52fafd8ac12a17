// The renames that definitions declare with `from`, as the database records them, and the domains in which each still has work.
import { inAllStores } from './row-stores';
import type { Session } from './session';

export interface RenameKey {
  name: string;
  oldName: string;
}

/** A row of `RenameEntity`. */
export interface Rename extends RenameKey {
  id: string;
  scanned: boolean;
  completed: boolean;
  retired: boolean;
}

export async function loadRenames(session: Session): Promise<Rename[]> {
  return session.json(
    `SELECT coalesce(json_agg(json_build_object(
       'id', id, 'name', name, 'oldName', old_name, 'scanned', scanned, 'completed', completed, 'retired', retired)), '[]')
     FROM ${session.tables.renames}`,
  );
}

/** Records a rename. Once that has committed, a write under the old name makes its domain due. */
export async function addRename(session: Session, { name, oldName }: RenameKey): Promise<void> {
  await session.query(`INSERT INTO ${session.tables.renames} (name, old_name) VALUES ($1, $2) ON CONFLICT DO NOTHING`, [
    name,
    oldName,
  ]);
}

export async function flagRename(session: Session, { id }: Rename, flag: 'scanned' | 'completed'): Promise<void> {
  await session.query(`UPDATE ${session.tables.renames} SET ${flag} = true WHERE id = $1`, [id]);
}

/** Visits every row with the old name, and marks a domain as due if the row's present version has not been carried over. */
export async function scanOldRows(session: Session, { id, oldName }: Rename): Promise<void> {
  const { carried } = session.tables;
  const due = inAllStores(
    session.tables,
    ({ values, column }) =>
      `SELECT v.domain_id FROM ${values} v LEFT JOIN ${carried} c ON c.domain_id = v.domain_id AND c.rename_id = $1::uuid
       WHERE v.name = $2 AND c.due IS NOT TRUE
         AND v.version IS DISTINCT FROM (c.${column === 'level' ? 'level_versions' : 'versions'} -> v.${column} ->> 0)::integer`,
  );
  // The rows are inserted in order, so that two instances which scan at once do not deadlock.
  await session.query(
    `INSERT INTO ${carried} (domain_id, rename_id)
     SELECT DISTINCT domain_id, $1::uuid FROM (${due}) AS due
     ORDER BY 1 ON CONFLICT (domain_id, rename_id) DO UPDATE SET due = true`,
    [id, oldName],
  );
}

/** Returns the open transactions that have saved a revision. The trigger has not marked their domains for a rename that was added later. */
export async function savingTransactions(session: Session): Promise<string[]> {
  const rows = await session.query<{ id: string }>(
    `SELECT virtualtransaction AS id FROM pg_locks
     WHERE relation = $1::regclass AND mode = 'RowExclusiveLock'
       AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`,
    [session.tables.revisions],
  );
  return rows.map(({ id }) => id);
}

/** Ends the renames of a retired name: nothing more is carried over from it, and what was carried over to it is forgotten. */
export async function endRenames(session: Session, name: string): Promise<void> {
  const { renames, carried } = session.tables;
  await session.query(
    `WITH ended AS (UPDATE ${renames} SET retired = true WHERE old_name = $1),
          forgotten AS (DELETE FROM ${renames} WHERE name = $1 RETURNING id)
     DELETE FROM ${carried} WHERE rename_id IN (SELECT id FROM forgotten)`,
    [name],
  );
}

/** Reopens the renames of retired names that a build governs again, as after a rollback. What that build saves must be carried over. */
export async function reopenRenames(session: Session, oldNames: readonly string[]): Promise<void> {
  await session.query(
    `UPDATE ${session.tables.renames} SET retired = false, scanned = false, completed = false WHERE retired AND old_name = ANY ($1)`,
    [oldNames],
  );
}
