import { escapeLiteral } from 'pg';
import type { SettingLimits } from '../core/limits';
import { namesVersion } from './name-records';
import { epochMs } from './row-json';
import type { Session } from './session';
import type { Head } from './setting-row';
import type { Tables } from './tables';
import { setTimeouts, timeoutsOf } from './timeouts';

export interface Lock extends Head {
  /** The database's clock once the lock was granted, so that times follow revisions whichever instance writes. */
  now: number;
  /** The id of the last transaction that updated the domain's row, which `lockDomain` does. Null if there is no row. */
  holder: string | null;
  namesVersion: number;
}

function columnsOf(tables: Tables): string {
  return `coalesce(d.revision, 0) AS revision, d.stamp, d.xmin::text AS holder, ${epochMs('clock_timestamp()')}::text AS now,
          ${namesVersion(tables)} AS "namesVersion"`;
}

/** Waits for the domain's earlier writers on every instance, and holds off later ones until the transaction ends. */
export function lockDomain(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  const sql = `INSERT INTO ${session.tables.domains} AS d (id)
               SELECT ${escapeLiteral(domainId)} FROM (${setTimeouts(timeoutsOf(limits))}) AS timeouts
               ON CONFLICT (id) DO UPDATE SET revision = d.revision RETURNING ${columnsOf(session.tables)}`;
  return ask(session, sql);
}

/**
 * Takes the lock again, and tells whether the domain is as `earlier` left it. That takes more than the same head: a host's
 * transaction may have held the lock to change its own tables, and no setting.
 */
export async function relockDomain(
  session: Session,
  domainId: string,
  limits: SettingLimits,
  earlier: Pick<Lock, 'stamp' | 'holder'>,
): Promise<boolean> {
  // No update here, as that would replace the holder before it could be read.
  const sql = `SELECT d.stamp, d.xmin::text AS holder FROM (${setTimeouts(timeoutsOf(limits))}) AS timeouts, ${session.tables.domains} d
               WHERE id = ${escapeLiteral(domainId)} FOR NO KEY UPDATE OF d`;
  const [row] = (await session.script<Pick<Lock, 'stamp' | 'holder'>>(sql)).rows;
  return row?.holder === earlier.holder && row.stamp === earlier.stamp;
}

/** The answer and the time-outs of `lockDomain`, with no lock. */
export function readHead(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  const sql = `SELECT ${columnsOf(session.tables)}
               FROM (${setTimeouts(timeoutsOf(limits))}) AS timeouts
               LEFT JOIN ${session.tables.domains} d ON id = ${escapeLiteral(domainId)}`;
  return ask(session, sql);
}

/** As a script, so that it shares its round trip with BEGIN. */
async function ask(session: Session, sql: string): Promise<Lock> {
  const [row] = (await session.script<Record<keyof Lock, unknown>>(sql)).rows;
  return { ...(row as Lock), now: Number(row?.now), namesVersion: Number(row?.namesVersion) };
}
