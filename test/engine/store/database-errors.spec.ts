import { inject, expect, it } from 'vitest';
import { refusal } from '../../support/client';
import { createDatabase, uniqueName } from '../../support/database';
import { type Host, startFirstHost, startHost } from '../../support/host';
import { startProxy } from '../../support/proxy';
import { sql } from '../../support/sql';

const acme = { domain: 'acme' };
const options = { graphql: false, cache: { listen: false, pollIntervalMs: 600_000 } };
const linesWith = ({ logs }: Host, text: string) => logs.filter((line) => line.text.includes(text));

/** Makes PostgreSQL raise this error when a revision is saved, or when it is committed. */
const failWith = (database: string, state: string, when: 'IMMEDIATE' | 'DEFERRED') =>
  sql(
    database,
    `CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'the real cause' USING ERRCODE = '${state}'; END $$;
     CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON setting_base_revisions INITIALLY ${when} FOR EACH ROW EXECUTE FUNCTION fail()`,
  );

it.each([
  ['53100', 'IMMEDIATE', 'SERVICE_UNAVAILABLE', 'no space left'],
  ['53100', 'DEFERRED', 'SERVICE_UNAVAILABLE', 'no space left'],
  ['53200', 'IMMEDIATE', 'SERVICE_UNAVAILABLE', 'short of memory or of connections'],
  ['55P03', 'IMMEDIATE', 'SERVICE_UNAVAILABLE', 'limits.lockTimeoutMs'],
  ['57014', 'IMMEDIATE', 'SERVICE_UNAVAILABLE', 'limits.statementTimeoutMs'],
  ['25006', 'IMMEDIATE', 'SERVICE_UNAVAILABLE', 'read-only'],
  ['08006', 'IMMEDIATE', 'SERVICE_UNAVAILABLE', 'cannot be reached'],
  ['40P01', 'IMMEDIATE', 'CONFLICT', 'at the same time'],
  ['XX001', 'IMMEDIATE', 'INTERNAL_SERVER_ERROR', 'log has the cause'],
] as const)('words the error %s (%s) for the client, and logs its cause once', async (state, when, code, words) => {
  const host = await startHost({ options });
  await failWith(host.database, state, when);
  const error = await refusal(host.settings.set('a', 'a private value', acme));
  expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
  expect(error.message).not.toContain('the real cause');
  expect(linesWith(host, 'the real cause')).toEqual([
    expect.objectContaining({ text: expect.stringContaining(state) }),
  ]);
  expect(linesWith(host, 'a private value')).toEqual([]);
});

it('logs why a connection could not be made', async () => {
  const proxy = await startProxy(await createDatabase());
  const host = await startHost({ options, database: proxy.url });
  proxy.become('refusing');
  await expect(host.settings.get('a', acme)).rejects.toThrow('cannot be reached');
  expect(linesWith(host, 'cannot be reached')).toEqual([
    expect.objectContaining({ text: expect.stringMatching(/terminated|ECONNRESET|EPIPE/) }),
  ]);
});

it('logs an outage once, however many polls and requests meet it', async () => {
  const proxy = await startProxy(await createDatabase());
  const host = await startHost({
    options: { ...options, cache: { listen: false, pollIntervalMs: 20 } },
    database: proxy.url,
  });
  proxy.become('refusing');
  await expect.poll(() => host.settings.status().databaseReachable).toBe(false);
  for (let n = 0; n < 20; n++) await expect(host.settings.set('a', '1', acme)).rejects.toThrow('cannot be reached');
  expect(linesWith(host, 'cannot be reached')).toHaveLength(1);
});

it('starts in a database of another encoding with a warning, and says why it refuses a character', async () => {
  const [{ url }, name] = [inject('postgres'), uniqueName()];
  await sql(url, `CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'`);
  const host = await startHost({ options, database: Object.assign(new URL(url), { pathname: name }).href });
  expect(linesWith(host, 'LATIN1')).toMatchObject([{ level: 'warn', text: expect.stringContaining('UTF8') }]);
  await host.settings.set('a', 'café', acme);
  await expect(host.settings.set('a', '창고', acme)).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining('cannot store one of these characters'),
  });
});

/** A database that says it is PostgreSQL 12, to a connection that looks in `old` first. */
async function claimingVersion12(more = '') {
  const database = await createDatabase();
  await sql(
    database,
    `CREATE SCHEMA old; CREATE FUNCTION old.current_setting(name text) RETURNS text LANGUAGE sql AS
       $$ SELECT CASE name WHEN 'server_version_num' THEN '120022' ELSE pg_catalog.current_setting(name) END $$; ${more}`,
  );
  return { options, database, typeorm: { extra: { options: '-c search_path=public,old,pg_catalog' } } };
}

it('starts with a warning on a PostgreSQL before 13, where the tables can be made', async () => {
  const host = await startHost(await claimingVersion12());
  expect(linesWith(host, 'PostgreSQL 13')).toMatchObject([{ level: 'warn', text: expect.stringContaining('is 12') }]);
});

it('names the version where the tables cannot be made', async () => {
  await expect(startHost(await claimingVersion12('CREATE TABLE setting_base_renames ()'))).rejects.toThrow(
    /needs PostgreSQL 13 or later, and this server is 12.*already exists/,
  );
});

it('has no warning on a supported database', async () => {
  expect((await startFirstHost({ options })).logs.filter(({ level }) => level !== 'log')).toEqual([]);
});
