// Advisory locks and the NOTIFY channel are named after the tables. One host may spell a table's name with its schema and another without,
// so the first spelling always has the schema in which the tables really are.
//
// Release 0.2.0 used the name as its host wrote it. An instance of 0.2.0 may be running beside this one, so the name without a schema is
// a second spelling, wherever it can mean these tables. Another installation may share that spelling, which only costs some waiting.
import { createHash } from 'node:crypto';
import { escapeLiteral } from 'pg';
import type { DataSource } from 'typeorm';
import { quote, type Tables } from './tables';

/** Returns the tables with their spellings and channels filled in. Tables that do not exist yet are returned as they are. */
export async function withSpellings(dataSource: DataSource, tables: Tables): Promise<Tables> {
  // Read in a transaction, because a host with read replicas sends other queries to the replicas, which may lag.
  const [found] = await dataSource.transaction((manager) =>
    manager.query<{ schema: string; bare: string | null }[]>(
      `SELECT nspname::text AS schema, (nspname = 'public' OR own.oid = to_regclass($2)
         OR NOT EXISTS (SELECT FROM pg_class WHERE relname = own.relname AND oid <> own.oid))::text AS bare
       FROM pg_class own JOIN pg_namespace n ON n.oid = relnamespace WHERE own.oid = to_regclass($1)`,
      [tables.domains, withoutSchema(tables, tables.domains)],
    ),
  );
  if (!found) return tables;
  const qualifiers = [`${quote(found.schema)}.`, ...(found.bare === 'true' ? [''] : [])];
  const resolved = { ...tables, qualifiers };
  return { ...resolved, channels: spellings(resolved, tables.domains).map(channelName) };
}

/** SQL expressions for the first keys of the advisory locks that are named after this table. Take them all, in this order. */
export function lockKeys(tables: Tables, table: string): string[] {
  return spellings(tables, table).map((name) => `hashtext(${escapeLiteral(name)})`);
}

/** A list of SQL expressions that send the payload, which is an expression too, on every channel. */
export function notifyAll({ channels }: Tables, payload: string): string {
  return channels.map((channel) => `pg_notify('${channel}', ${payload})`).join(', ');
}

function spellings(tables: Tables, table: string): string[] {
  return tables.qualifiers.map((qualifier) => qualifier + withoutSchema(tables, table));
}

function withoutSchema({ schema }: Tables, table: string): string {
  return schema ? table.slice(schema.length + 1) : table;
}

function channelName(name: string): string {
  return `setting_base_${createHash('sha256').update(name).digest('hex').slice(0, 12)}`;
}
