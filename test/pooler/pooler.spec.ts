import { expect, inject, it } from 'vitest';
import { startHost } from '../support/host';
import { sql } from '../support/sql';

// .ci/surroundings puts PgBouncer at TEST_DATABASE_URL, and gives the server's own port.
const acme = { domain: 'acme' };

it('runs behind a pooler in transaction mode', async () => {
  const { url } = inject('postgres');
  expect(await sql(url, 'SELECT inet_server_port() AS port')).toEqual([{ port: Number(process.env.DIRECT_PORT) }]);
  expect(new URL(url).port).not.toBe(process.env.DIRECT_PORT);
});

it('finds that its listener hears nothing, says so, and stays fresh by the poll', async () => {
  const writer = await startHost();
  const reader = await startHost({ database: writer.database, options: { cache: { pollIntervalMs: 100 } } });
  expect(await reader.settings.get('a', acme)).toBeUndefined();
  await expect.poll(() => reader.logs.map(({ text }) => text).join()).toContain('set cache.listen');
  await writer.settings.set('a', '1', acme);
  await expect.poll(() => reader.settings.get('a', acme)).toBe('1');
  expect(reader.settings.status()).toMatchObject({ listener: 'down', databaseReachable: true });
});

it('listens at a direct URL', async () => {
  const { database, settings: writer } = await startHost({ options: { cache: { listen: false } } });
  const listen = Object.assign(new URL(database), { port: process.env.DIRECT_PORT }).href;
  const { settings: reader } = await startHost({ database, options: { cache: { listen, pollIntervalMs: 600_000 } } });
  await expect.poll(() => reader.status().listener).toBe('alive');
  await reader.get('a', acme);
  await writer.set('a', '1', acme);
  await expect.poll(() => reader.get('a', acme)).toBe('1');
});
