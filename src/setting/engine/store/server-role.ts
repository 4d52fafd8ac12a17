/** A `read-only` server is not a standby. It may be a primary under maintenance, or a primary that has been replaced. */
export type ServerRole = 'primary' | 'read-only' | 'standby';

/** An SQL expression that gives the `ServerRole`. */
export const SERVER_ROLE = `CASE WHEN pg_is_in_recovery() THEN 'standby'
  WHEN current_setting('transaction_read_only')::boolean THEN 'read-only' ELSE 'primary' END`;
