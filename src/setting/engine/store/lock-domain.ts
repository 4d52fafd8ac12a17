import { escapeLiteral } from 'pg';
import { GLOBAL_ID } from '../../model/level';
import type { SettingLimits } from '../../model/limits';
import { globalStamp, passGate } from './global-gate';
import { namesVersion } from './name-records';
import { epochMs } from './row-json';
import type { Session } from './session';
import type { Head } from './setting-row';
import type { Tables } from './tables';
import { setTimeouts, toTimeouts } from './timeouts';

export interface Lock extends Head {
  /** The database's clock once the lock was granted, so that times follow revisions whichever instance writes. */
  now: number;
  /** The id of the last transaction that updated the domain's row, which `lockDomain` does. Null if there is no row. */
  holder: string | null;
  globalStamp: string | null;
  /** False only while the table of domains is being restored, or after a host has emptied it. */
  hasGlobalRow: boolean;
  namesVersion: number;
}

function lockColumns(tables: Tables): string {
  return `coalesce(d.revision, 0) AS revision, d.stamp, d.xmin::text AS holder, ${epochMs('clock_timestamp()')}::text AS now,
          ${namesVersion(tables)} AS "namesVersion", 
          (SELECT coalesce(stamp::text, '') FROM ${tables.domains} WHERE id = '${GLOBAL_ID}') AS "globalStamp"`;
}

/**
 * Waits for the domain's earlier writers on every instance, and holds off later ones and global writes until the transaction ends.
 * @param anyGlobal - Whether the application has a global setting. If not, no global write is expected, and the locks cost less.
 */
export function lockDomain(
  session: Session,
  domainId: string,
  limits: SettingLimits,
  anyGlobal: boolean,
): Promise<Lock> {
  const { tables } = session;
  const globalRevision = `coalesce((SELECT revision FROM ${tables.domains} WHERE id = '${GLOBAL_ID}'), 0)`;
  const id = escapeLiteral(domainId);
  const lockRow = `INSERT INTO ${tables.domains} AS d (id) VALUES (${id}) ON CONFLICT (id) DO UPDATE SET revision = d.revision`;
  const sql = `INSERT INTO ${tables.domains} AS d (id, global_revision) SELECT ${id}, ${globalRevision} FROM (${setTimeouts(toTimeouts(limits))}) AS timeouts
               ON CONFLICT (id) DO UPDATE SET global_revision = excluded.global_revision
               RETURNING ${lockColumns(tables)}`;
  return queryLock(
    session,
    domainId === GLOBAL_ID ? sql : `${gateStatements(session, limits, anyGlobal ? lockRow : undefined)}; ${sql}`,
  );
}

/** Returns the statements that take the gate. They are separate from the next statement, so that it sees a global write they waited for. */
function gateStatements(session: Session, { lockTimeoutMs }: SettingLimits, lockRow: string | undefined): string {
  return passGate(session, `SELECT set_config('lock_timeout', '${lockTimeoutMs}', true)`, lockRow);
}

/**
 * Takes the lock again, and returns whether the domain is as `earlier` left it. An unchanged head does not prove that: a host's transaction
 * may have held the lock to change its own tables, without changing a setting.
 */
export async function relockDomain(
  session: Session,
  domainId: string,
  limits: SettingLimits,
  anyGlobal: boolean,
  earlier: Pick<Lock, 'stamp' | 'holder' | 'globalStamp'>,
): Promise<boolean> {
  // The row is locked without an update, as an update would replace `holder` before it could be read.
  const { tables } = session;
  const locked = `${tables.domains} d WHERE id = ${escapeLiteral(domainId)} FOR NO KEY UPDATE OF d`;
  const sql = `${gateStatements(session, limits, anyGlobal ? `PERFORM FROM ${locked}` : undefined)};
               SELECT d.stamp, d.xmin::text AS holder, ${globalStamp(tables)} AS "globalStamp"
               FROM (${setTimeouts(toTimeouts(limits))}) AS timeouts, ${locked}`;
  const [row] = (await session.script<typeof earlier>(sql)).rows;
  return row?.holder === earlier.holder && row.stamp === earlier.stamp && row.globalStamp === earlier.globalStamp;
}

/** Reads what `lockDomain` returns and sets the same time-outs, but takes no lock. */
export function readHead(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  const sql = `SELECT ${lockColumns(session.tables)}
               FROM (${setTimeouts(toTimeouts(limits))}) AS timeouts
               LEFT JOIN ${session.tables.domains} d ON id = ${escapeLiteral(domainId)}`;
  return queryLock(session, sql);
}

/** Sends the query as a script, so that it shares a round trip with BEGIN. */
async function queryLock(session: Session, sql: string): Promise<Lock> {
  const [row] = (await session.script<Record<keyof Lock, unknown>>(sql)).rows;
  // The stamp is empty text for a global level that was never written, and null if its row is missing.
  const global = row?.globalStamp as string | null;
  return {
    ...(row as Lock),
    globalStamp: global || null,
    hasGlobalRow: global !== null,
    now: Number(row?.now),
    namesVersion: Number(row?.namesVersion),
  };
}
