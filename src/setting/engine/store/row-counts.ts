import { inAllStores } from './row-stores';
import type { Session } from './session';

/** Each of these domains with its stamp, and the number of rows that are stored under that stamp. */
export async function rowCounts(
  session: Session,
  domainIds: readonly string[],
): Promise<[domainId: string, stamp: string | null, rows: number][]> {
  const { tables } = session;
  const rows = inAllStores(tables, ({ values }) => `SELECT FROM ${values} WHERE domain_id = d.id`);
  return session.json(
    `SELECT coalesce(json_agg(json_build_array(id, stamp, (SELECT count(*) FROM (${rows}) AS stored))), '[]')
     FROM ${tables.domains} d WHERE id = ANY ($1)`,
    [domainIds],
    { quietly: true },
  );
}
