import { defineSetting, s } from '../../src';
import { startHost } from './host';
import { sql } from './sql';

/** An earlier build that defines the same names as free text, and so stores what today's rules refuse. */
export async function startLaxHost({ database }: { database: string }) {
  const names = await sql(database, 'SELECT name FROM setting_base_names');
  return startHost({ database, settings: names.map(({ name }) => defineSetting({ name, schema: s.text() })) });
}
