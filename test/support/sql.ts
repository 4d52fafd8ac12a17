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

/** Every row of every table, as text. */
export async function dump(url: string): Promise<string> {
  const tables = await sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1");
  const rows = tables.map(({ tablename }) => `(SELECT json_agg(t) FROM "${tablename}" t)`);
  return (await sql(url, `SELECT json_build_array(${rows.join()})::text AS text`))[0].text;
}

/** The URL of another database on the same server. */
export const withDatabase = (url: string, name: string) => Object.assign(new URL(url), { pathname: name }).href;
