import { escapeLiteral } from 'pg';
import type { SettingLimits } from '../core/limits';
import { epochMs } from './row-json';
import type { Session } from './session';
import type { Head } from './setting-row';
import { setTimeouts, timeoutsOf } from './timeouts';

export interface Lock extends Head {
  /** The database's clock once the lock was granted, so that times follow revisions whichever instance writes. */
  now: number;
}

const NOW = `${epochMs('clock_timestamp()')}::text AS now`;

/** Waits for the domain's earlier writers on every instance, and holds off later ones until the transaction ends. */
export function lockDomain(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  const sql = `INSERT INTO ${session.tables.domains} AS d (id)
               SELECT ${escapeLiteral(domainId)} FROM (${setTimeouts(timeoutsOf(limits))}) AS timeouts
               ON CONFLICT (id) DO UPDATE SET revision = d.revision RETURNING revision, stamp, ${NOW}`;
  return ask(session, sql);
}

/** The same answer and the same time-outs, with no lock. */
export function readHead(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  const sql = `SELECT coalesce(revision, 0) AS revision, stamp, ${NOW}
               FROM (${setTimeouts(timeoutsOf(limits))}) AS timeouts
               LEFT JOIN ${session.tables.domains} ON id = ${escapeLiteral(domainId)}`;
  return ask(session, sql);
}

/** As a script, so that it shares its round trip with BEGIN. */
async function ask(session: Session, sql: string): Promise<Lock> {
  const { rows } = await session.script<Head & { now: string }>(sql);
  const { revision, stamp, now } = rows[0] as Head & { now: string };
  return { revision, stamp, now: Number(now) };
}
