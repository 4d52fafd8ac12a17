import type { Revision } from './save-revision';
import type { Session } from './session';

/** Returns the stamps that the database has for these revisions. A revision that it lacks adds none. */
export async function savedStamps(session: Session, revisions: readonly Revision[]): Promise<Set<string | null>> {
  const rows = await session.query<{ stamp: string }>(
    `SELECT stamp::text FROM ${session.tables.revisions}
     WHERE (domain_id, revision) IN (SELECT * FROM unnest($1::text[], $2::integer[]))`,
    [revisions.map(({ domainId }) => domainId), revisions.map(({ revision }) => revision)],
  );
  return new Set(rows.map(({ stamp }) => stamp));
}
