import { requireComplete, type TableFacts, tableFacts } from './completeness';
import { globalStamp } from './global-gate';
import { namesVersion } from './name-records';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Session } from './session';
import type { Head } from './setting-row';

/**
 * The domains that a poll asks about, as its parameters. They are written anew only when the list has changed, as the garbage of doing
 * so every second is most of what an idle instance would cost.
 */
export class KnownStamps {
  parameters = ['{}', '{}'];
  private ids: string[] = [];
  private stamps: (string | null)[] = [];

  setTo(known: readonly { domainId: string; stamp: string | null }[]): this {
    const same =
      known.length === this.ids.length &&
      known.every(({ domainId, stamp }, n) => domainId === this.ids[n] && stamp === this.stamps[n]);
    if (same) return this;
    this.ids = known.map(({ domainId }) => domainId);
    this.stamps = known.map(({ stamp }) => stamp);
    this.parameters = [arrayText(this.ids), `{${this.stamps.map((stamp) => stamp ?? 'NULL').join()}}`];
    return this;
  }
}

/**
 * Which of these domains are no longer at these stamps, each with its present head. It is one query, however many they are.
 * @throws IncompleteTablesError during a restore
 */
export async function changedDomains(
  session: Session,
  known: KnownStamps,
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
    known.parameters,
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

/** The driver would take several times as long to write the array. */
function arrayText(texts: readonly string[]): string {
  const escaped = /["\\]/.test(texts.join('')) ? texts.map((text) => text.replaceAll(/["\\]/g, '\\$&')) : texts;
  return texts.length === 0 ? '{}' : `{"${escaped.join('","')}"}`;
}
