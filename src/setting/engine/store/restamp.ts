import { storesOf } from './row-stores';
import { noticeOf } from './save-revision';
import type { Session } from './session';
import { newStamp } from './stamp';
import { notifyAll } from './table-keys';

/** Earlier releases do not know the mark. They load a domain afresh if their own stamp is gone, so this many of the last ones are replaced. */
const REPLACED_STAMPS = 200;

/** After a change that history does not tell of, this marks the domain's head. Every instance that is at it or behind it then loads the domain afresh. */
export async function restamp(session: Session, domainId: string, revision: number): Promise<void> {
  const { domains, revisions } = session.tables;
  const hasRows = storesOf(session.tables).map(({ values }) => `EXISTS (SELECT FROM ${values} WHERE domain_id = $1)`);
  const { json } = await session.one<{ json: string }>(`SELECT json_build_array(${hasRows.join(', ')})::text AS json`, [
    domainId,
  ]);
  const stamp = newStamp(JSON.parse(json) as boolean[], true);
  await session.query(
    `WITH past AS (
       UPDATE ${revisions} SET stamp = CASE WHEN revision = $2 THEN $3 ELSE gen_random_uuid() END
       WHERE domain_id = $1 AND revision > $2 - ${REPLACED_STAMPS}
     ), head AS (
       UPDATE ${domains} SET stamp = $3 WHERE id = $1
     )
     SELECT ${notifyAll(session.tables, '$4')}`,
    [domainId, revision, stamp, noticeOf({ domainId, revision, stamp })],
  );
}
