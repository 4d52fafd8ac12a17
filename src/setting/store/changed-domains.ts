import { requireComplete, type TableFacts, tableFacts } from './completeness';
import { globalStamp } from './global-gate';
import { namesVersion } from './name-records';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Session } from './session';
import type { Head } from './setting-row';

/**
 * Which of these domains are no longer at these stamps, each with its present head. It is one query, however many they are.
 * @throws IncompleteTablesError during a restore
 */
export async function changedDomains(
  session: Session,
  known: readonly { domainId: string; stamp: string | null }[],
): Promise<{
  heads: (Head & { domainId: string })[];
  globalStamp: string | null;
  namesVersion: number;
  facts: TableFacts | null;
}> {
  const [row] = await session.quietly<{
    role: ServerRole;
    heads: string;
    global: string | null;
    names: string | null;
    facts: string | null;
  }>(
    `SELECT ${SERVER_ROLE} AS role, ${namesVersion(session.tables)} AS names, ${globalStamp(session.tables)} AS global,
     ${tableFacts(session.tables, false)}::text AS facts, coalesce(json_agg(
       json_build_object('domainId', id, 'revision', coalesce(d.revision, 0), 'stamp', d.stamp)
     ), '[]')::text AS heads
     FROM unnest($1::text[], $2::uuid[]) AS known (id, stamp) LEFT JOIN ${session.tables.domains} d USING (id)
     WHERE d.stamp IS DISTINCT FROM known.stamp`,
    [arrayText(known.map(({ domainId }) => domainId)), `{${known.map(({ stamp }) => stamp ?? 'NULL').join()}}`],
  );
  session.reportRole(row?.role as ServerRole);
  const facts = JSON.parse(row?.facts ?? 'null') as TableFacts | null;
  requireComplete(session.tables, facts);
  return {
    facts,
    heads: JSON.parse(row?.heads as string) as (Head & { domainId: string })[],
    globalStamp: row?.global ?? null,
    namesVersion: Number(row?.names),
  };
}

/** The driver would take several times as long to write the array, in every poll. */
function arrayText(texts: readonly string[]): string {
  const escaped = /["\\]/.test(texts.join('')) ? texts.map((text) => text.replaceAll(/["\\]/g, '\\$&')) : texts;
  return texts.length === 0 ? '{}' : `{"${escaped.join('","')}"}`;
}
