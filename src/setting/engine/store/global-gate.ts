// The advisory lock that orders global writes with the writes of all domains. docs/architecture.md has the order of locks.
import { escapeLiteral } from 'pg';
import { GLOBAL_ID } from '../../model/level';
import { epochMs } from './row-json';
import type { Session } from './session';
import { lockKeys } from './table-keys';
import type { Tables } from './tables';

/** The second keys of the advisory locks. The trigger of migration 3 uses the value of `GATE` too. */
const GATE = 1;
const UPGRADE = 2;

/** One call of an advisory-lock function for each spelling of the tables (see `table-keys.ts`). The gate is all of those locks together. */
const onEachKey = (lockFunction: string, tables: Tables, second: number): string[] =>
  lockKeys(tables, tables.domains).map((first) => `${lockFunction}(${first}, ${second})`);
const globalRow = ({ domains }: Tables): string => `${domains} WHERE id = '${GLOBAL_ID}'`;

export const HAS_FIXED_SNAPSHOT = `current_setting('transaction_isolation') NOT IN ('read committed', 'read uncommitted')`;

export function globalStamp(tables: Tables): string {
  return `(SELECT stamp::text FROM ${globalRow(tables)})`;
}

/**
 * The statements that take the gate for a domain's write.
 * @param prepare - A query to run before any wait.
 * @param lockRow - A statement that locks the domain's row. The row and the gate are then both taken, and the transaction never holds one
 * of them while it waits for the other.
 */
export function passGate({ tables, ofHost }: Session, prepare: string, lockRow: string | undefined): string {
  const pass = onEachKey('pg_advisory_xact_lock_shared', tables, GATE).join(', ');
  const passAtOnce = onEachKey('pg_try_advisory_xact_lock_shared', tables, GATE).join(' AND ');
  // A block that ends in an exception lets go of its locks.
  const undo = `RAISE SQLSTATE 'SB000'; EXCEPTION WHEN SQLSTATE 'SB000' THEN NULL;`;
  const both = `
    BEGIN LOOP
      BEGIN ${lockRow}; EXIT WHEN ${passAtOnce}; ${undo} END;
      BEGIN PERFORM ${pass}; ${undo} END;
    END LOOP; END`;
  const gate = lockRow ? `${prepare}; DO ${escapeLiteral(both)}` : `SELECT ${pass} FROM (${prepare}) AS prepared`;
  // A host's transaction with a fixed snapshot would not see a later global write. Locking the global row makes it fail instead.
  return ofHost ? `${gate}; SELECT FROM ${globalRow(tables)} AND ${HAS_FIXED_SNAPSHOT} FOR SHARE` : gate;
}

/**
 * Locks the global level's row and the gate, or neither of them. A wait that times out raises no error, so it does not fill PostgreSQL's
 * log. `now` is the database's clock after the wait.
 */
export async function tryToCloseGate(
  session: Session,
  waitMs: number,
): Promise<{ closed: boolean; stamp: string | null; now: number }> {
  const { tables } = session;
  const attempt = `
    DECLARE usual text := current_setting('lock_timeout');
    BEGIN
      PERFORM set_config('lock_timeout', '${Math.ceil(waitMs)}', true);
      PERFORM FROM ${globalRow(tables)} FOR NO KEY UPDATE;
      PERFORM ${onEachKey('pg_advisory_xact_lock', tables, GATE).join(', ')};
      PERFORM set_config('lock_timeout', usual, true), set_config('setting_base.gate', 'closed', true);
    EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
      PERFORM set_config('setting_base.gate', 'open', true);
    END`;
  const { rows } = await session.script<{ gate: string; stamp: string | null; now: string }>(
    `DO ${escapeLiteral(attempt)}; SELECT current_setting('setting_base.gate') AS gate, ${globalStamp(tables)} AS stamp,
       ${epochMs('clock_timestamp()')}::text AS now`,
  );
  return { closed: rows[0]?.gate === 'closed', stamp: rows[0]?.stamp ?? null, now: Number(rows[0]?.now) };
}

/** Returns the other transactions that hold the gate, whether ours holds it too, and whether any of the others waits for ours. */
export async function gateHolders(session: Session): Promise<{ others: string[]; own: boolean; blocked: boolean }> {
  const keys = lockKeys(session.tables, session.tables.domains).map((key) => `${key}::oid`);
  const rows = await session.quietly<{ id: string; own: string; blocked: string }>(
    `SELECT virtualtransaction AS id, (l.pid IS NOT DISTINCT FROM pg_backend_pid())::text AS own, (pg_backend_pid() IN (
       WITH RECURSIVE ahead (pid) AS (SELECT unnest(pg_blocking_pids(l.pid)) UNION SELECT unnest(pg_blocking_pids(pid)) FROM ahead)
       SELECT pid FROM ahead))::text AS blocked
     FROM pg_locks l WHERE locktype = 'advisory' AND granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
     AND classid IN (${keys.join(', ')}) AND objid = ${GATE} AND objsubid = 2`,
  );
  const others = rows.filter(({ own }) => own !== 'true');
  return {
    others: others.map(({ id }) => id),
    own: others.length < rows.length,
    blocked: others.some(({ blocked }) => blocked === 'true'),
  };
}

/** Claims the right to wait for the gate while holding it shared. Two transactions that both did so would wait for each other. */
export async function claimUpgrade(session: Session): Promise<boolean> {
  const sql = `SELECT (${onEachKey('pg_try_advisory_xact_lock', session.tables, UPGRADE).join(' AND ')})::text AS claimed`;
  return (await session.one<{ claimed: string }>(sql)).claimed === 'true';
}
