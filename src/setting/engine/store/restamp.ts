import { rowStores } from './row-stores';
import { commitNotice } from './save-revision';
import type { Session } from './session';
import { newStamp } from './stamp';
import { notifyAll } from './table-keys';

/** How many of the latest stamps are replaced. Earlier releases ignore a stamp's `rewritten` bit, but reload a domain if their stamp is gone. */
const REPLACED_STAMPS = 200;

/** Marks the domain's head after a change that history does not record. Every instance at or behind that head then reloads the domain. */
export async function restamp(session: Session, domainId: string, revision: number): Promise<void> {
  const { domains, revisions } = session.tables;
  const hasRows = rowStores(session.tables).map(({ values }) => `EXISTS (SELECT FROM ${values} WHERE domain_id = $1)`);
  const stamp = newStamp(await session.json(`json_build_array(${hasRows.join(', ')})`, [domainId]), true);
  await session.query(
    `WITH past AS (
       UPDATE ${revisions} SET stamp = CASE WHEN revision = $2 THEN $3 ELSE gen_random_uuid() END
       WHERE domain_id = $1 AND revision > $2 - ${REPLACED_STAMPS}
     ), head AS (
       UPDATE ${domains} SET stamp = $3 WHERE id = $1
     )
     SELECT ${notifyAll(session.tables, '$4')}`,
    [domainId, revision, stamp, commitNotice({ domainId, revision, stamp })],
  );
}
