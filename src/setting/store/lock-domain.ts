import type { SettingLimits } from '../core/limits';
import { epochMs } from './row-json';
import type { Session } from './session';
import type { Head } from './setting-row';

export interface Lock extends Head {
  /** The database's clock once the lock was granted, so that times follow revisions whichever instance writes. */
  now: number;
}

/** The idle time-out frees the lock when its holder freezes or loses its network. */
const TIMEOUTS = `(
  SELECT set_config('lock_timeout', $2, true), set_config('statement_timeout', $3, true),
         set_config('idle_in_transaction_session_timeout', $4, true)
) AS timeouts`;

const NOW = `${epochMs('clock_timestamp()')}::text AS now`;

/** Waits for the domain's earlier writers on every instance, and holds off later ones until the transaction ends. */
export function lockDomain(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  const sql = `INSERT INTO ${session.tables.domains} AS d (id) SELECT $1 FROM ${TIMEOUTS}
               ON CONFLICT (id) DO UPDATE SET revision = d.revision RETURNING revision, stamp, ${NOW}`;
  return ask(session, sql, domainId, limits);
}

/** The same answer and the same time-outs, with no lock. */
export function readHead(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  const sql = `SELECT coalesce(revision, 0) AS revision, stamp, ${NOW}
               FROM ${TIMEOUTS} LEFT JOIN ${session.tables.domains} ON id = $1`;
  return ask(session, sql, domainId, limits);
}

async function ask(session: Session, sql: string, domainId: string, limits: SettingLimits): Promise<Lock> {
  const parameters = [domainId, limits.lockTimeoutMs, limits.statementTimeoutMs, limits.writeTimeoutMs];
  const { revision, stamp, now } = await session.one<Head & { now: string }>(sql, parameters);
  return { revision, stamp, now: Number(now) };
}

/** Gives a function that puts a host's own time-outs back, for the rest of its transaction. */
export async function keepTimeouts(session: Session): Promise<() => Promise<unknown>> {
  const { kept } = await session.one<{ kept: string }>(
    'SELECT json_object_agg(name, current_setting(name))::text AS kept FROM unnest($1::text[]) AS name',
    [['lock_timeout', 'statement_timeout', 'idle_in_transaction_session_timeout']],
  );
  return () => session.query('SELECT set_config(key, value, true) FROM json_each_text($1)', [kept]);
}
