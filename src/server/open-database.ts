import { messageOf } from '../setting/support/log';
import { openEmbeddedDatabase } from './embedded/embedded-database';
import type { Environment } from './environment';
import { probe } from './probe';

interface OpenDatabase {
  url: string;
  /** Says where the data is, without the password. */
  description: string;
  release(): Promise<void>;
}

export async function openDatabase({ databaseUrl, dataDir }: Environment): Promise<OpenDatabase> {
  if (databaseUrl === undefined) {
    const embedded = await openEmbeddedDatabase(dataDir);
    const place = embedded.movedTo ? `${embedded.movedTo}, as PostgreSQL's user cannot enter ${dataDir}` : dataDir;
    return { url: embedded.url, description: `embedded PostgreSQL in ${place}`, release: () => embedded.release() };
  }
  const trouble = await probe(databaseUrl);
  if (trouble) throw new Error(`DATABASE_URL: cannot connect (${messageOf(trouble)}).`);
  return { url: databaseUrl, description: 'PostgreSQL at DATABASE_URL', release: async () => undefined };
}
