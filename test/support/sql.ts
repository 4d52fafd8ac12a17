import { Client } from 'pg';

/** Runs SQL on a connection of its own, behind the module's back. */
export async function sql(url: string, text: string, values?: unknown[]): Promise<any[]> {
  const client = new Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
