import type { SettingLimits } from '../core/limits';
import { epochMs } from './row-json';
import type { Session } from './session';
import type { Head } from './setting-row';

export interface Lock extends Head {
  /** The database's clock once the lock was granted, so that times follow revisions whichever instance writes. */
  now: number;
}

/** Waits for the domain's earlier writers on every instance, and holds off later ones until the transaction ends. */
export async function lockDomain(session: Session, domainId: string, limits: SettingLimits): Promise<Lock> {
  // The idle time-out frees the lock when its holder freezes or loses its network.
  const { revision, stamp, now } = await session.one<Head & { now: string }>(
    `INSERT INTO ${session.tables.domains} AS d (id)
     SELECT $1 FROM (
       SELECT set_config('lock_timeout', $2, true), set_config('statement_timeout', $3, true),
              set_config('idle_in_transaction_session_timeout', $4, true)
     ) AS timeouts
     ON CONFLICT (id) DO UPDATE SET revision = d.revision
     RETURNING revision, stamp, ${epochMs('clock_timestamp()')}::text AS now`,
    [domainId, limits.lockTimeoutMs, limits.statementTimeoutMs, limits.writeTimeoutMs],
  );
  return { revision, stamp, now: Number(now) };
}
