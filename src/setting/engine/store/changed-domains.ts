import { requireComplete } from './completeness';
import { parseSurroundings, type Surroundings, type SurroundingsJson, surroundingsJson } from './domain-queries';
import type { Session } from './session';
import type { Head } from './setting-row';

type DomainHead = Head & { domainId: string };

/**
 * The domains and stamps that a poll asks about, as the parameters of its query. The parameters are rebuilt only when the list has changed,
 * as the garbage from rebuilding them every second would be most of what an idle instance costs.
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
 * Returns the present head of each domain whose stamp is no longer the known one. One query serves any number of domains.
 * @throws IncompleteTablesError during a restore
 */
export async function changedDomains(
  session: Session,
  known: KnownStamps,
): Promise<Surroundings & { heads: DomainHead[]; globalStamp: string | null }> {
  const { tables } = session;
  const [around, heads] = await session.json<[SurroundingsJson, DomainHead[] | null]>(
    `SELECT json_build_array(${surroundingsJson(tables, { global: false, history: false })},
       json_agg(json_build_object('domainId', id, 'revision', coalesce(d.revision, 0), 'stamp', d.stamp)))
     FROM unnest($1::text[], $2::uuid[]) AS known (id, stamp) LEFT JOIN ${tables.domains} d USING (id)
     WHERE d.stamp IS DISTINCT FROM known.stamp`,
    known.parameters,
    { quietly: true },
  );
  const surroundings = parseSurroundings(session, around);
  requireComplete(tables, surroundings.facts);
  return { ...surroundings, heads: heads ?? [], globalStamp: surroundings.global.head.stamp };
}

/** Writes a PostgreSQL array literal. The driver would take several times as long to do so. */
function arrayText(texts: readonly string[]): string {
  const escaped = /["\\]/.test(texts.join('')) ? texts.map((text) => text.replaceAll(/["\\]/g, '\\$&')) : texts;
  return texts.length === 0 ? '{}' : `{"${escaped.join('","')}"}`;
}
