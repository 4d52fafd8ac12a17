import type { DataSource } from 'typeorm';
import { log, messageOf } from '../../support/log';

/** The first version with `gen_random_uuid`. An older server works only where the extension pgcrypto happens to be installed. */
const OLDEST_VERSION = 13;
const ENCODING = 'UTF8';

/**
 * Warns of a server or a database that the module does not support, and then prepares the tables. Earlier releases started on some such
 * servers, so the start stops only if the tables cannot be prepared. The error then names the server's version too.
 */
export async function onCheckedServer<T>(dataSource: DataSource, prepareTables: () => Promise<T>): Promise<T> {
  const [server] = await dataSource.query<[{ version: string; encoding: string }]>(
    `SELECT current_setting('server_version_num') AS version, current_setting('server_encoding') AS encoding`,
  );
  if (server.encoding !== ENCODING) {
    log.warn(
      `The settings need a database with the encoding ${ENCODING}, and this one has ${server.encoding}. ` +
        'Text outside ASCII may be refused, and may be searched and sorted wrongly.',
    );
  }
  const version = Math.floor(Number(server.version) / 10_000);
  if (version >= OLDEST_VERSION) return prepareTables();

  const tooOld = `SettingModule needs PostgreSQL ${OLDEST_VERSION} or later, and this server is ${version}.`;
  const result = await prepareTables().catch((cause: unknown) => {
    throw new Error(`${tooOld} Its tables could not be prepared: ${messageOf(cause)}`, { cause });
  });
  log.warn(`${tooOld} Some operations may fail until you upgrade it.`);
  return result;
}
