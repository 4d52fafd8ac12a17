import { randomUUID } from 'node:crypto';
import { noticeOf } from './save-revision';
import type { Session } from './session';
import { notifyAll } from './table-keys';

/** After a change that history does not tell of: no earlier stamp is in the history any more, so every instance loads the domain afresh. */
export async function restamp(session: Session, domainId: string, revision: number): Promise<void> {
  const { domains, revisions } = session.tables;
  const stamp = randomUUID();
  await session.query(
    `WITH past AS (
       UPDATE ${revisions} SET stamp = CASE WHEN revision = $2 THEN $3 ELSE gen_random_uuid() END WHERE domain_id = $1
     ), head AS (
       UPDATE ${domains} SET stamp = $3 WHERE id = $1
     )
     SELECT ${notifyAll(session.tables, '$4')}`,
    [domainId, revision, stamp, noticeOf({ domainId, revision, stamp })],
  );
}
