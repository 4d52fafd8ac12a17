// A restore brings the tables back one after another, each in a transaction of its own. Meanwhile a domain's head may be there without
// its values, or the values without their head. Each statement that loads a state also gives `TableFacts`, which tell such a moment
// from an ordinary one. So a part of a domain is not cached, and no write is validated against it.
import { escapeLiteral } from 'pg';
import { GLOBAL_ID } from '../../model/level';
import { log } from '../../support/log';
import { IncompleteTablesError } from './database-errors';
import { storesOf } from './row-stores';
import type { Session } from './session';
import { STAMP_WITHOUT_ROWS, stampHasRows, stampKind } from './stamp';
import type { Tables } from './tables';

export interface TableFacts {
  /** A restore of whole tables adds their primary keys after all of their rows. */
  hasKeys: boolean;
  /** The migrations make this row, and nothing removes it. */
  hasGlobalRow: boolean;
  /** By the ledger, whether a lock or a value at a new level was ever stored. Null if the ledger is empty. */
  usesLevels: boolean | null;
  anyHead: boolean;
  /** In the order of `storesOf`. */
  stores: {
    anyValue: boolean;
    /** The action of one domain's newest entry, or null if the history is empty. Absent unless the history was asked about. */
    lastAction?: string | null;
  }[];
}

type Stamp = string | null;

const LOG_INTERVAL_MS = 60_000;
const loggedAt = new WeakMap<Tables, number>();

/**
 * An SQL expression for the facts as JSON. It is null on the tables of an earlier format, which only a dry run of `migrate` reads.
 * @param withHistory - The poll and a load of whole states leave it out, so that they go on while the history is locked for maintenance.
 */
export function tableFacts(tables: Tables, withHistory: boolean): string {
  if (!tables.hasLevels) return 'NULL::json';
  const { domains, values, levelValues, names, ledger } = tables;
  const keyed = [domains, values, levelValues, names].map((table) => `${escapeLiteral(table)}::regclass`);
  // Ordered, so that these use the primary key. A plain scan may first cross all the pages that a pruning has emptied.
  const lastAction = (history: string): string =>
    `, 'lastAction', (SELECT action FROM ${history} ORDER BY domain_id DESC, revision DESC, position DESC LIMIT 1)`;
  const stores = storesOf(tables).map(
    (store) => `json_build_object(
      'anyValue', (SELECT domain_id FROM ${store.values} ORDER BY domain_id LIMIT 1) IS NOT NULL ${withHistory ? lastAction(store.history) : ''})`,
  );
  return `json_build_object(
    'hasKeys', (SELECT count(*) FROM pg_index WHERE indisprimary AND indrelid IN (${keyed.join(', ')})) = ${keyed.length},
    'hasGlobalRow', EXISTS (SELECT FROM ${domains} WHERE id = '${GLOBAL_ID}'), 'usesLevels', (SELECT bool_or(usable_from >= 3) FROM ${ledger}),
    'anyHead', EXISTS (SELECT FROM ${domains} WHERE stamp IS NOT NULL), 'stores', json_build_array(${stores.join(', ')}))`;
}

/** True while the table of domains has not come back. With no other rows either, it may be that a host has emptied all tables for good. */
export function hasNoDomains(facts: TableFacts | null): boolean {
  return facts !== null && !facts.hasGlobalRow && !facts.anyHead;
}

/** Whether a domain with this stamp should have rows in a table that has none at all. */
export function lacksValues(facts: TableFacts | null, stamp: Stamp): boolean {
  if (!facts || stamp === null) return false;
  return facts.stores.some(({ anyValue, lastAction }, store) => {
    // An earlier release's stamp does not say. But where all values were removed, every domain's history ends with a removal.
    return !anyValue && (stampHasRows(stamp, store) ?? (Boolean(lastAction) && lastAction !== 'DELETE'));
  });
}

/** The stores that are empty, and in which a domain with one of these stamps may have rows or not, as the stamp does not say. */
export function doubtfulStores(facts: TableFacts | null, stamps: readonly Stamp[]): number[] {
  return (facts?.stores ?? []).flatMap(({ anyValue }, store) => {
    const possible = !anyValue && (store === 0 || facts?.usesLevels);
    return possible && stamps.some((stamp) => stamp !== null && stampHasRows(stamp, store) === undefined) ? store : [];
  });
}

/** Whether the history of a store is empty, though a domain that went from one of these stamps to the other has or had rows there. */
export function lacksHistory(facts: TableFacts | null, stamps: readonly Stamp[]): boolean {
  return (facts?.stores ?? []).some(
    ({ anyValue, lastAction }, store) =>
      lastAction === null && stamps.some((stamp) => stamp !== null && (stampHasRows(stamp, store) ?? anyValue)),
  );
}

/** @throws IncompleteTablesError if the tables, or the values of the domains with these stamps, have not all come back */
export function requireComplete(tables: Tables, facts: TableFacts | null, stamps: readonly Stamp[] = []): void {
  if (!facts) return;
  if (!facts.hasKeys) throw incomplete(tables, 'A table lacks its primary key.');
  if (facts.hasGlobalRow && facts.usesLevels === null) throw incomplete(tables, `${tables.ledger} is empty.`);
  if (hasNoDomains(facts) && facts.stores.some(({ anyValue, lastAction }) => anyValue || lastAction))
    throw incomplete(tables, `${tables.domains} is empty.`);
  if (!stamps.some((stamp) => lacksValues(facts, stamp))) return;
  const remedy = `UPDATE ${tables.domains} SET stamp = ${STAMP_WITHOUT_ROWS} WHERE stamp IS NOT NULL;`;
  throw incomplete(
    tables,
    `A domain has values, and their table is empty. If you have emptied it on purpose, run: ${remedy}`,
  );
}

/**
 * Asks for the facts, and holds them against one domain or else all. It is for work that does not go through a load.
 * @throws IncompleteTablesError
 */
export async function checkComplete(session: Session, domainId?: string): Promise<TableFacts | null> {
  const { tables } = session;
  const [row] = await session.quietly<{ json: string }>(
    `SELECT json_build_array(${tableFacts(tables, true)}, ARRAY(
       SELECT DISTINCT ON (${stampKind('stamp')}) stamp FROM ${tables.domains} WHERE $1::text IS NULL OR id = $1))::text AS json`,
    [domainId ?? null],
  );
  const [facts, stamps] = JSON.parse(row?.json as string) as [TableFacts | null, Stamp[]];
  requireComplete(tables, facts, stamps);
  return facts;
}

/** Every poll and every request meets the same state, so the reason is logged now and then. */
export function incomplete(tables: Tables, reason: string): IncompleteTablesError {
  if (performance.now() - (loggedAt.get(tables) ?? -Infinity) > LOG_INTERVAL_MS) {
    loggedAt.set(tables, performance.now());
    log.warn(`The settings tables are incomplete, as during a restore. Cached values stay in use. ${reason}`);
  }
  return new IncompleteTablesError();
}
