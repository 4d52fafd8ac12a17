import { inAllStores } from './row-stores';
import type { Session } from './session';

/** Each of these domains with its stamp, and the number of rows that are stored under that stamp. */
export async function rowCounts(
  session: Session,
  domainIds: readonly string[],
): Promise<[domainId: string, stamp: string | null, rows: number][]> {
  const { tables } = session;
  const rows = inAllStores(tables, ({ values }) => `SELECT FROM ${values} WHERE domain_id = d.id`);
  const [found] = await session.quietly<{ json: string | null }>(
    `SELECT json_agg(json_build_array(id, stamp, (SELECT count(*) FROM (${rows}) AS stored)))::text AS json
     FROM ${tables.domains} d WHERE id = ANY ($1)`,
    [domainIds],
  );
  return JSON.parse(found?.json ?? '[]') as [string, string | null, number][];
}
