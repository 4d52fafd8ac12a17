import type { SettingUser } from '../core/identity';
import type { Session } from './session';
import { actionOf, type Head, type RowChange, rowOf } from './setting-row';

export interface Revision extends Head {
  domainId: string;
  at: number;
  writer: SettingUser | null;
  comment: string | null;
}

/** Writes the rows, their history and the new head, and notifies, in one statement. The domain must be locked. */
export async function saveRevision(session: Session, revision: Revision, changes: readonly RowChange[]): Promise<void> {
  const { domains, revisions, history, values, channel } = session.tables;
  const removed = changes.filter(({ after }) => !after).map((change) => rowOf(change).id);

  // An upsert always goes through the primary key. An UPDATE joined to the list may be planned as a scan of the domain.
  await session.query(
    `WITH change AS (
       SELECT * FROM json_to_recordset($7) AS c (
         position integer, id uuid, action text, partner text, name text, previous text,
         category0 text, description0 text, value0 text, category text, description text, value text)
     ), removed AS (
       DELETE FROM ${values} WHERE domain_id = $1 AND id = ANY ($8)
     ), written AS (
       INSERT INTO ${values}
         (domain_id, id, partner_id, name, category, description, value, version, created_at, updated_at, creator, updater)
       SELECT $1, id, partner, name, category, description, value, $2::integer, $4::timestamptz, $4, $5::jsonb, $5
       FROM change WHERE action <> 'DELETE'
       ON CONFLICT (domain_id, id) DO UPDATE SET
         name = excluded.name, category = excluded.category, description = excluded.description, value = excluded.value,
         version = excluded.version, updated_at = excluded.updated_at, updater = excluded.updater
     ), history AS (
       INSERT INTO ${history}
         (domain_id, revision, position, row_id, action, partner_id, name, previous_name,
          before_category, before_description, before_value, after_category, after_description, after_value)
       SELECT $1, $2, position, id, action, partner, name, previous,
              category0, description0, value0, category, description, value
       FROM change
     ), revision AS (
       INSERT INTO ${revisions} (domain_id, revision, stamp, at, writer, comment) VALUES ($1, $2, $3, $4, $5, $6)
     ), head AS (
       UPDATE ${domains} SET revision = $2, stamp = $3 WHERE id = $1
     )
     SELECT pg_notify('${channel}', $9)`,
    [
      revision.domainId,
      revision.revision,
      revision.stamp,
      new Date(revision.at).toISOString(),
      revision.writer && JSON.stringify(revision.writer),
      revision.comment,
      JSON.stringify(changes.map(recordOf)),
      removed,
      JSON.stringify([revision.domainId, revision.revision, revision.stamp]),
    ],
  );
}

function recordOf(change: RowChange, position: number): object {
  const { before, after } = change;
  const { id, partnerId, name } = rowOf(change);
  return {
    position,
    id,
    action: actionOf(change),
    partner: partnerId,
    name,
    previous: before?.name === name ? undefined : before?.name,
    category0: before?.category,
    description0: before?.description,
    value0: before?.value,
    category: after?.category,
    description: after?.description,
    value: after?.value,
  };
}
