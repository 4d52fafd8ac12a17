import { Client } from 'pg';

/** Tries to connect. Returns the error, or undefined if the database can be used. */
export async function probe(url: string): Promise<unknown> {
  const client = new Client({ connectionString: url, connectionTimeoutMillis: 5000 });
  client.on('error', () => undefined);
  try {
    await client.connect();
    return undefined;
  } catch (error) {
    return error;
  } finally {
    client.end().catch(() => undefined);
  }
}
