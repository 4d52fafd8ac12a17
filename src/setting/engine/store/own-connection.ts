// Connections beside the host's pool. They always use pg's JavaScript client, whichever driver the pool has.
import type { Client, ClientConfig, Pool } from 'pg';
import { Deadline } from '../../support/deadline';

/** Returns the pool's connection options. `url` replaces the pool's address. */
export function clientConfig({ options }: Pool, applicationName: string, url?: string): ClientConfig {
  // The pool hides its password from a spread.
  const address = url ? { connectionString: url, ssl: options.ssl } : { ...options, password: options.password };
  return { ...address, application_name: applicationName, keepAlive: true };
}

/** Closes the client within half a second. `end` alone waits for the server, and so never returns on a silent connection. */
export async function hangUp(client: Client): Promise<void> {
  const deadline = new Deadline(500, () => new Error('It did not close.'));
  await deadline.race(client.end()).catch(() => client.connection.stream.destroy());
  deadline.clear();
}
