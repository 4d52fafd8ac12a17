import { randomBytes } from 'node:crypto';
import { inject } from 'vitest';
import { refuseInUnitTest } from './outside-unit';
import { sql } from './sql';

function postgres() {
  refuseInUnitTest('a database');
  return inject('postgres');
}

export const uniqueName = () => postgres().prefix + randomBytes(5).toString('hex');

/** The URL of a new, empty database. */
export async function createDatabase(): Promise<string> {
  const { url } = postgres();
  const name = uniqueName();
  await sql(url, `CREATE DATABASE ${name} TEMPLATE template0`);
  return Object.assign(new URL(url), { pathname: name }).href;
}
