import type { Session } from './session';
import { setActive } from './transaction';

// A long list must never be one JSON text: parsing it would stall the process, and escapes can make it six times its size. So each
// statement that gives a list measures it first. A short list comes at once, and a long one is read in pieces through a cursor.

/** A list of more bytes than this is long. */
export const SHORT_LIST_BYTES = 1024 * 1024;
/** The bytes that each item counts as, in addition to its texts. */
const ITEM_BYTES = 250;
const PIECE_BYTES = 512 * 1024;
/** Ends the cursor's transaction if this process freezes. */
const IDLE_MS = 30_000;

let cursors = 0;

export interface ListQuery {
  /** A query for the items in their order, with a column `bytes`. */
  source: string;
  /** A JSON expression for one row of `source`. */
  item: string;
}

export interface Statement extends ListQuery {
  /** Common table expressions that the other parts use. */
  with?: string;
  /** A JSON expression for what the reader needs to know before the items. */
  header: string;
  parameters: unknown[];
}

export interface Pieces<Header, Item> {
  header: Header;
  /** The sum of the column `bytes`. */
  bytes: number;
  pieces: AsyncIterable<Item[]>;
}

/** An SQL expression for the size of an item with these text columns. PostgreSQL need not read a long value to measure it. */
export function itemBytes(...columns: string[]): string {
  return [ITEM_BYTES, ...columns.map((column) => `coalesce(octet_length(${column}), 0)`)].join(' + ');
}

/** An SQL expression for the items as a JSON list, or for null if the list is long. */
export function shortList({ source, item }: ListQuery): string {
  return `(WITH few AS MATERIALIZED (SELECT * FROM (${source}) AS source LIMIT ${Math.ceil(SHORT_LIST_BYTES / ITEM_BYTES) + 1})
           SELECT (SELECT coalesce(json_agg(${item}), '[]') FROM few) WHERE (SELECT coalesce(sum(bytes), 0) FROM few) <= ${SHORT_LIST_BYTES})`;
}

/** Reads a list of any length. The header and all pieces come from one statement, and so from one moment. */
export async function readInPieces<Header, Item, Result>(
  session: Session,
  query: Statement,
  consume: (list: Pieces<Header, Item>) => Promise<Result>,
): Promise<Result> {
  const cursor = `setting_base_list_${cursors++}`;
  const fetch = async <T>(count: number): Promise<T[]> => {
    const rows = await session.query<{ json: string }>(`FETCH ${count} FROM ${cursor}`);
    return rows.map(({ json }) => JSON.parse(json) as T);
  };
  async function* fetchPieces(counts: readonly number[]): AsyncGenerator<Item[]> {
    for (const count of counts) yield await fetch<Item>(count);
  }
  const counts = `SELECT count(*) FROM (SELECT sum(bytes) OVER (ROWS UNBOUNDED PRECEDING) / ${PIECE_BYTES} AS piece FROM source) AS pieces
                  GROUP BY piece ORDER BY piece`;
  return inTransaction(session, async () => {
    await session.query(
      `DECLARE ${cursor} NO SCROLL CURSOR FOR
       WITH ${query.with ? `${query.with}, ` : ''} source AS MATERIALIZED (${query.source})
       SELECT json_build_array(${query.header}, (SELECT coalesce(sum(bytes), 0) FROM source), ARRAY(${counts}))::text AS json
       UNION ALL SELECT (${query.item})::text FROM source`,
      query.parameters,
    );
    const [[header, bytes, pieces]] = (await fetch(1)) as [[Header, number, number[]]];
    const result = await consume({ header, bytes, pieces: fetchPieces(pieces) });
    await session.query(`CLOSE ${cursor}`);
    return result;
  });
}

/** Runs the work in a transaction, which a cursor needs. If the work fails in a transaction begun here, the lease closes the connection. */
async function inTransaction<T>(session: Session, work: () => Promise<T>): Promise<T> {
  if (session.ofHost || session.runner.isTransactionActive) return work();
  setActive(session.runner, true);
  await session.script(`BEGIN; SET LOCAL idle_in_transaction_session_timeout = ${IDLE_MS}`);
  const result = await work();
  await session.script('COMMIT');
  setActive(session.runner, false);
  return result;
}
