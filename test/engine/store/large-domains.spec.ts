import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { type Host, startHost } from '../../support/host';
import { applyAll, MiB, range, usersOf } from '../../support/large';
import { sql } from '../../support/sql';

const theme = defineSetting({ name: 'theme', schema: s.text(), overrideBy: 'user' });
const acme = { domain: 'acme' };
const rows = (count: number, value: string) => range(count).map((n) => ({ name: `n${n}`, value }));
const start = (options: object = {}, database?: string) =>
  startHost({ database, settings: [theme], options: { graphql: false, ...options } });
const fetches = ({ statements }: Host) => statements.filter((text) => text.startsWith('FETCH')).length;

it('loads a large domain in pieces that are all of one revision', async () => {
  const writer = await start();
  await applyAll(writer.settings, 'acme', [...rows(12, '\u0001'.repeat(MiB / 2)), ...usersOf('theme', 5000)]);
  const ends = (value: string) => [{ name: 'n0', value }, ...usersOf('theme', 5000, value).slice(-1)];
  await writer.settings.apply(ends('before'), acme);

  const reader = await start({ cache: { listen: false, pollIntervalMs: 60_000 } }, writer.database);
  let fetched = 0;
  reader.app.get(DataSource).subscribers.push({
    beforeQuery: ({ query }) =>
      query.startsWith('FETCH') && ++fetched === 3 ? writer.settings.apply(ends('after'), acme) : undefined,
  });
  const snapshot = await reader.settings.snapshot({ ...acme, for: { user: 'u4999' } });
  expect([snapshot.revision, snapshot.text('n0'), snapshot.get(theme)]).toEqual([2, 'before', 'before']);
  expect(snapshot.text('n11')).toBe('\u0001'.repeat(MiB / 2));
  expect(fetched).toBeGreaterThan(10);
});

it('follows a large write of another instance, with renames across its pieces', async () => {
  const writer = await startHost();
  const reader = await startHost({ database: writer.database });
  const client = writer.client();
  await client.setAll(Object.fromEntries(range(3000).map((n) => [`n${n}`, `${n}`.padEnd(400)])));
  const { items } = await client.list({}, 'id name value');
  await client.at(reader).batch([{ cuFlag: 'M', id: items[0].id, description: 'Its ids are indexed now' }]);

  await client.batch(items.map(({ id }: any, n: number) => ({ cuFlag: 'M', id, name: items.at(n - 1).name })));
  await expect.poll(() => client.at(reader).value(items[0].name)).toBe(items[1].value);
  expect(fetches(reader)).toBeGreaterThan(2);
  await client.at(reader).batch(items.map(({ id }: any) => ({ cuFlag: 'M', id, value: id })));
  expect(await client.stored()).toEqual(
    Object.fromEntries(items.map(({ id }: any, n: number) => [items.at(n - 1).name, id])),
  );
});

it("saves a large write whole or not at all, in its own transaction and in the host's", async () => {
  const { app, settings, database } = await start();
  const stored = async () =>
    (await sql(database, 'SELECT DISTINCT left(value, 1) AS v FROM setting_base_values')).map(({ v }) => v);
  await settings.apply(rows(8, 'a'.repeat(MiB)), acme);
  await app.get(DataSource).transaction((manager) => settings.apply(rows(8, 'b'.repeat(MiB)), { ...acme, manager }));
  expect(await stored()).toEqual(['b']);

  // The host commits in the middle of a write that it has not awaited.
  const runner = app.get(DataSource).createQueryRunner();
  await runner.startTransaction();
  let pieces = 0;
  app.get(DataSource).subscribers.push({
    beforeQuery: ({ query }) =>
      query.includes('set_config($1') && ++pieces === 3 ? runner.commitTransaction() : undefined,
  });
  await expect(settings.apply(rows(8, 'c'.repeat(MiB)), { ...acme, manager: runner.manager })).rejects.toThrow(
    'failed',
  );
  await runner.release();
  expect([await stored(), (await settings.snapshot(acme)).revision]).toEqual([['b'], 2]);
});

it('opens a domain that is stored above its limit, and takes the writes that make it no larger', async () => {
  const earlier = await start();
  await earlier.settings.apply(
    rows(3, 'a').map((row) => ({ ...row, description: 'd'.repeat(1000) })),
    acme,
  );
  const { settings } = await start({ limits: { domainBytes: 100 } }, earlier.database);
  await settings.set('n0', 'b', acme);
  await settings.reset('n1', acme);
  await expect(settings.set('n0', 'bb', acme)).rejects.toThrow('limits.domainBytes');
  expect(await settings.get('n0', acme)).toBe('b');
});

it('reads many cold domains with few queries, and keeps the pool free for the host', async () => {
  const writer = await start();
  const ids = range(400).map((n) => `d"\\${n}`);
  await Promise.all(ids.map((domain) => writer.settings.set(theme, domain, { domain })));
  await writer.settings.apply(rows(3, 'a'.repeat(MiB / 2)), { domain: ids[7]! });

  const reader = await start({ cache: { listen: false, pollIntervalMs: 50 } }, writer.database);
  const pool = (reader.app.get(DataSource).driver as any).master;
  let mostWaiting = 0;
  pool.on('acquire', () => (mostWaiting = Math.max(mostWaiting, pool.waitingCount)));
  const before = reader.statements.length;
  expect(await Promise.all(ids.map((domain) => reader.settings.get(theme, { domain })))).toEqual(ids);
  expect(reader.statements.length - before).toBeLessThan(25);

  const pages = await Promise.all(ids.map((domain) => reader.settings.history({ domain, name: 'theme' })));
  expect(pages.map(({ items }) => items[0]!.after)).toEqual(ids);
  expect(mostWaiting).toBeLessThan(10);

  await writer.settings.set(theme, 'polled', { domain: ids[9]! });
  await expect.poll(() => reader.settings.get(theme, { domain: ids[9]! })).toBe('polled');
});

it('lets writes to many domains wait their turn, or names the queue that is full', async () => {
  const { app, settings } = await startHost({
    settings: [theme],
    typeorm: { connectTimeoutMS: 5000 },
    options: {
      graphql: false,
      limits: { queuedWrites: 300 },
      listPartners: async () => (await app.get(DataSource).query('SELECT pg_sleep(0.002)'), ['p']),
    },
  });
  const pool = (app.get(DataSource).driver as any).master;
  let mostWaiting = 0;
  pool.on('acquire', () => (mostWaiting = Math.max(mostWaiting, pool.waitingCount)));
  const write = (n: number) =>
    settings.set('a', '1', { domain: `d${n}` }).then(() => settings.set('a', '2', { domain: `d${n}`, partner: 'p' }));
  const outcomes = await Promise.all(
    range(400).map((n) =>
      write(n).then(
        () => 'saved',
        ({ message }) => /limits\.\w+/.exec(message)?.[0],
      ),
    ),
  );
  expect(new Set(outcomes)).toEqual(new Set(['saved', 'limits.queuedWrites']));

  await Promise.all(range(250).map((n) => settings.reset('a', { domain: `d${n}`, partner: 'p' })));
  expect(mostWaiting).toBeLessThan(50);
});
