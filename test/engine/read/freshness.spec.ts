import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { defineSetting, s, type SettingCacheOptions } from '../../../src';
import { openEmbeddedDatabase } from '../../../src/server/embedded/embedded-database';
import { cleanUp } from '../../support/cleanup';
import { refusal } from '../../support/client';
import { temporaryFolder } from '../../support/command';
import { createDatabase } from '../../support/database';
import { startHost } from '../../support/host';
import { startProxy } from '../../support/proxy';
import { sql } from '../../support/sql';

const limit = defineSetting({ name: 'limit', schema: s.integer(), default: 0 });
const acme = { domain: 'acme' };
const LISTENER_ONLY = { pollIntervalMs: 600_000 };
const LOAD = 'WITH base AS';

/** Two applications on one database, the reader behind a proxy. */
async function pair(cache: SettingCacheOptions, given?: string) {
  const database = given ?? (await createDatabase());
  const proxy = await startProxy(database);
  const writing = await startHost({ database, settings: [limit], options: { graphql: false } });
  const reading = await startHost({ database: proxy.url, settings: [limit], options: { graphql: false, cache } });
  const reader = reading.settings;
  await expect.poll(() => reader.status().listener).toBe(cache.listen === false ? 'off' : 'alive');
  const sees = (value: number, scope = acme) => expect.poll(() => reader.get(limit, scope)).toBe(value);
  return { database, proxy, writing, reading, writer: writing.settings, reader, sees };
}

it('hears of a commit by the listener, and catches up on those made while it was cut', async () => {
  const { proxy, writer, reader, sees } = await pair(LISTENER_ONLY);
  await sees(0);
  await writer.set(limit, 1, acme);
  await sees(1);

  proxy.become('refusing');
  await expect.poll(() => reader.status().listener).toBe('down');
  await writer.set(limit, 2, acme);
  proxy.become('open');
  await sees(2);
});

it('stays fresh by the poll when the listener goes silent, and replaces it', async () => {
  const { proxy, writer, sees } = await pair({ pollIntervalMs: 50 });
  await sees(0);
  proxy.links('LISTEN')[0]!.silence();
  await writer.set(limit, 1, acme);
  await sees(1);
  await expect.poll(() => proxy.links('LISTEN')).toHaveLength(2);
});

it('polls 50 domains with one query, and loads only the one that changed', async () => {
  const { proxy, writer, reader, sees } = await pair({ listen: false, pollIntervalMs: 50 });
  await sees(0);
  for (let n = 0; n < 49; n++) await reader.get(limit, { domain: `other-${n}` });
  const sent: string[] = [];
  await new Promise<void>((resolve) => (proxy.onSend = (text) => text.includes('other-48') && resolve()));
  proxy.onSend = (text) => sent.push(text);
  await writer.set(limit, 1, acme);
  await sees(1);
  const others = sent.filter((text) => text.includes('other-'));
  expect(others.map((text) => text.match(/other-/g)!.length)).toEqual(others.map(() => 49));
  expect(sent.filter((text) => text.includes(LOAD))).toHaveLength(1);
});

it('drops a slow load that finishes after a newer write', async () => {
  const { proxy, writer, reader } = await pair({ listen: false, ...LISTENER_ONLY });
  await writer.set(limit, 1, acme);
  const delayed = new Promise<() => void>((resolve) => {
    proxy.onSend = (text, link) => text.includes(LOAD) && ((proxy.onSend = undefined), resolve(link.delay()));
  });
  const slow = reader.get(limit, acme);
  const release = await delayed;
  await reader.set(limit, 2, acme);
  release();
  expect([await slow, await reader.get(limit, acme)]).toEqual([2, 2]);
});

it('sees a long transaction that commits after a later one in another domain', async () => {
  const { writing, writer, sees } = await pair({ listen: false, pollIntervalMs: 50 });
  const other = { domain: 'other' };
  await Promise.all([sees(0), sees(0, other)]);
  await writing.app.get(DataSource).transaction(async (manager) => {
    await writer.set(limit, 1, { ...acme, manager });
    await writer.set(limit, 2, other);
    await sees(2, other);
  });
  await sees(1);
});

it('never goes back a revision or shows half a batch, even in a cache too small for its domains', async () => {
  const { writer, reader, sees } = await pair({ pollIntervalMs: 10, maxDomains: 1 });
  let done = false;
  const seen: [number, unknown, unknown][] = [];
  const reading = (async () => {
    for (let n = 0; !done; n++) {
      const snapshot = await reader.snapshot(acme);
      seen.push([snapshot.revision, snapshot.text('a'), snapshot.text('b')]);
      await (n % 20 === 0 ? reader.snapshot({ domain: 'other' }) : new Promise(setImmediate));
    }
  })();
  const write = async (settings: typeof writer, tag: string) => {
    for (let n = 0; n < 40; n++)
      await settings.apply(
        ['a', 'b'].map((name) => ({ name, value: tag + n })),
        acme,
      );
  };
  await Promise.all([write(writer, 'w'), write(reader, 'r')]);
  await writer.set(limit, 1, acme);
  await sees(1);
  done = true;
  await reading;
  expect(seen.filter(([revision, a, b], n) => a !== b || revision < (seen[n - 1]?.[0] ?? 0))).toEqual([]);
  expect(new Set(seen.map(([revision]) => revision)).size).toBeGreaterThan(10);
});

it('keeps its memory within the bound', async () => {
  const { writer, reader } = await pair({ maxBytes: 100_000 });
  for (let n = 0; n < 10; n++) {
    await writer.set('large', 'x'.repeat(40_000), { domain: `${n}` });
    expect(await reader.get('large', { domain: `${n}` })).toHaveLength(40_000);
  }
  expect(reader.status().cache).toMatchObject({ domains: 2, misses: 10 });
});

it('loads afresh after a restore, even when the revision has the same number', async () => {
  const { database, writer, sees } = await pair({ pollIntervalMs: 50 });
  await writer.set(limit, 1, acme);
  await sees(1);
  await sql(
    database,
    `UPDATE setting_base_values SET value = '9'; UPDATE setting_base_domains SET stamp = gen_random_uuid() WHERE id = 'acme';
                       UPDATE setting_base_revisions SET stamp = (SELECT stamp FROM setting_base_domains WHERE id = 'acme')`,
  );
  await sees(9);
});

it('answers from the cache while the database is silent, and fails the rest without their full wait', async () => {
  const { proxy, reader, sees } = await pair({ listen: false, pollIntervalMs: 50 });
  await sees(0);
  proxy.become('silent');
  await expect.poll(() => reader.status().databaseReachable).toBe(false);
  expect([await reader.get(limit, acme), reader.status().ageMs > 1000]).toEqual([0, true]);
  await expect(reader.set(limit, 1, acme)).rejects.toThrow('cannot be reached');
  proxy.become('open');
  await expect.poll(() => reader.status().databaseReachable).toBe(true);
});

it('says so when the outcome of a commit is unknown, and then shows what it was', async () => {
  const { proxy, writer, reader, sees } = await pair({ listen: false, ...LISTENER_ONLY });
  await sees(0);
  proxy.onSend = (text, link) => {
    if (!text.includes('COMMIT\0')) return;
    link.delay();
    void expect
      .poll(() => writer.get(limit, acme))
      .toBe(1)
      .then(() => link.cut());
  };
  await expect(reader.set(limit, 1, acme)).rejects.toThrow('unknown whether the change was saved');
  expect(await reader.get(limit, acme)).toBe(1);
});

it('comes through a restart of the database by itself', async () => {
  const folder = temporaryFolder();
  const postgres = await openEmbeddedDatabase(folder);
  cleanUp(() => postgres.cluster.stop('immediate'));
  const { writer, reader, sees } = await pair({ pollIntervalMs: 50 }, postgres.url);
  await writer.set(limit, 1, acme);
  await sees(1);

  await postgres.cluster.stop('immediate');
  await expect.poll(() => reader.status()).toMatchObject({ databaseReachable: false, listener: 'down' });
  expect(await reader.get(limit, acme)).toBe(1);
  for (const call of [() => reader.get(limit, { domain: 'cold' }), () => writer.set(limit, 2, acme)]) {
    expect((await refusal(call())).code).toBe('SERVICE_UNAVAILABLE');
  }

  expect((await openEmbeddedDatabase(folder)).url).toBe(postgres.url);
  await writer.set(limit, 2, acme);
  await sees(2);
  await expect.poll(() => reader.status()).toMatchObject({ databaseReachable: true, listener: 'alive' });
});

it('keeps no read waiting while the database is silent', async () => {
  const { proxy, reader, sees } = await pair({ listen: false, pollIntervalMs: 50 });
  await sees(0);
  proxy.become('silent');
  await expect.poll(() => reader.status().ageMs).toBeGreaterThan(3000);
  // A read that waited for anything would lose this race.
  expect(await Promise.race([reader.get(limit, acme), new Promise(setImmediate)])).toBe(0);
});

it('loads nothing for its own writes, however often it polls', async () => {
  const { reading, reader, sees } = await pair({ pollIntervalMs: 1 });
  await sees(0);
  reading.statements.length = 0;
  for (let n = 1; n <= 50; n++) await reader.set(limit, n, acme);
  expect(reading.statements.filter((text) => text.includes(LOAD))).toEqual([]);
});

it('goes back to a backup with a lower revision', async () => {
  const { database, writer, sees } = await pair({ pollIntervalMs: 50 });
  for (const value of [1, 2]) await writer.set(limit, value, acme);
  await sees(2);
  await sql(
    database,
    `DELETE FROM setting_base_history WHERE revision = 2; DELETE FROM setting_base_revisions WHERE revision = 2;
     UPDATE setting_base_values SET value = '1', version = 1;
     UPDATE setting_base_domains SET revision = 1, stamp = (SELECT stamp FROM setting_base_revisions)`,
  );
  await sees(1);
});
