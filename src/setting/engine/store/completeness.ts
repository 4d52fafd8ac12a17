// A restore brings the tables back one after another, each in a transaction of its own. Meanwhile a domain's head may be there without
// its values, or the values without their head. Each statement that loads a state also gives `TableFacts`, which tell such a moment
// from an ordinary one. So a part of a domain is not cached, and no write is validated against it.
import { escapeLiteral } from 'pg';
import { GLOBAL_ID } from '../../model/level';
import { log } from '../../support/log';
import { IncompleteTablesError } from './database-errors';
import { rowStores } from './row-stores';
import type { Session } from './session';
import { STAMP_WITHOUT_ROWS, stampHasRows, stampKind } from './stamp';
import type { Tables } from './tables';

export interface TableFacts {
  /** A restore of whole tables adds their primary keys after all of their rows. */
  hasKeys: boolean;
  /** The migrations make this row, and nothing removes it. */
  hasGlobalRow: boolean;
  /** Whether a locked row, or a row in the second `RowStore`, was ever stored, according to the table of migrations. Null if that table is empty. */
  usesLevels: boolean | null;
  anyHead: boolean;
  /** One entry for each store, in the order of `rowStores`. */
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
 * @param withHistory - False for the poll and for loads of whole states, which must go on while maintenance has locked the history.
 */
export function tableFacts(tables: Tables, withHistory: boolean): string {
  if (!tables.hasLevels) return 'NULL::json';
  const { domains, values, levelValues, names, ledger } = tables;
  const keyed = [domains, values, levelValues, names].map((table) => `${escapeLiteral(table)}::regclass`);
  // ORDER BY makes these queries use the primary key. A plain scan may first cross all the pages that a pruning has emptied.
  const lastAction = (history: string): string =>
    `, 'lastAction', (SELECT action FROM ${history} ORDER BY domain_id DESC, revision DESC, position DESC LIMIT 1)`;
  const stores = rowStores(tables).map(
    (store) => `json_build_object(
      'anyValue', (SELECT domain_id FROM ${store.values} ORDER BY domain_id LIMIT 1) IS NOT NULL ${withHistory ? lastAction(store.history) : ''})`,
  );
  return `json_build_object(
    'hasKeys', (SELECT count(*) FROM pg_index WHERE indisprimary AND indrelid IN (${keyed.join(', ')})) = ${keyed.length},
    'hasGlobalRow', EXISTS (SELECT FROM ${domains} WHERE id = '${GLOBAL_ID}'), 'usesLevels', (SELECT bool_or(usable_from >= 3) FROM ${ledger}),
    'anyHead', EXISTS (SELECT FROM ${domains} WHERE stamp IS NOT NULL), 'stores', json_build_array(${stores.join(', ')}))`;
}

/** True while a restore has not brought back the table of domains. If the other tables are empty too, a host may have emptied them all. */
export function hasNoDomains(facts: TableFacts | null): boolean {
  return facts !== null && !facts.hasGlobalRow && !facts.anyHead;
}

/** Whether a domain with this stamp should have rows in a table that has none at all. */
export function lacksValues(facts: TableFacts | null, stamp: Stamp): boolean {
  if (!facts || stamp === null) return false;
  return facts.stores.some(({ anyValue, lastAction }, store) => {
    // An earlier release's stamp does not say where its domain has rows. Then history decides: if all values had really been removed,
    // every domain's history would end with a removal.
    return !anyValue && (stampHasRows(stamp, store) ?? (Boolean(lastAction) && lastAction !== 'DELETE'));
  });
}

/** Returns the numbers of the empty stores in which one of these domains may have rows, as an earlier release's stamp does not say where its rows are. */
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
 * Reads the facts and checks them against one domain, or against all. Work that does not load a state calls this.
 * @throws IncompleteTablesError
 */
export async function checkComplete(session: Session, domainId?: string): Promise<TableFacts | null> {
  const { tables } = session;
  const [facts, stamps] = await session.json<[TableFacts | null, Stamp[]]>(
    `json_build_array(${tableFacts(tables, true)}, ARRAY(
       SELECT DISTINCT ON (${stampKind('stamp')}) stamp FROM ${tables.domains} WHERE $1::text IS NULL OR id = $1))`,
    [domainId ?? null],
    { quietly: true },
  );
  requireComplete(tables, facts, stamps);
  return facts;
}

/** Makes the error. The reason is logged at most once a minute, as every poll and every request meets the same fault. */
export function incomplete(tables: Tables, reason: string): IncompleteTablesError {
  if (performance.now() - (loggedAt.get(tables) ?? -Infinity) > LOG_INTERVAL_MS) {
    loggedAt.set(tables, performance.now());
    log.warn(`The settings tables are incomplete, as during a restore. Cached values stay in use. ${reason}`);
  }
  return new IncompleteTablesError();
}
