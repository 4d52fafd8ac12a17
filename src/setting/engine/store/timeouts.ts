import { escapeLiteral } from 'pg';
import type { SettingLimits } from '../../model/limits';

const NAMES = ['lock_timeout', 'statement_timeout', 'idle_in_transaction_session_timeout'] as const;

/** PostgreSQL's own time-outs, as it writes them. A bare number is in milliseconds. */
export type Timeouts = Record<(typeof NAMES)[number], string>;

/** A query for one row of `Timeouts`. */
export const SHOW_TIMEOUTS = `SELECT ${NAMES.map((name) => `current_setting('${name}') AS ${name}`).join(', ')}`;

export function toTimeouts(limits: SettingLimits): Timeouts {
  return {
    lock_timeout: String(limits.lockTimeoutMs),
    statement_timeout: String(limits.statementTimeoutMs),
    // This frees the lock when its holder freezes or loses its network.
    idle_in_transaction_session_timeout: String(limits.writeTimeoutMs),
  };
}

/** A query that sets the time-outs for the rest of the transaction. */
export function setTimeouts(timeouts: Timeouts): string {
  return `SELECT ${NAMES.map((name) => `set_config('${name}', ${escapeLiteral(timeouts[name])}, true)`).join(', ')}`;
}
