import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { refusal } from '../../support/client';
import { createDatabase } from '../../support/database';
import { startHost } from '../../support/host';
import { startProxy } from '../../support/proxy';

// .ci/surroundings runs this file behind PgBouncer too.

const QUIET = { cache: { listen: false, pollIntervalMs: 600_000 } };
const acme = { domain: 'acme' };

async function startBehindProxy() {
  const proxy = await startProxy(await createDatabase());
  const host = await startHost({
    database: proxy.url,
    options: QUIET,
    register: (registry) => registry.registerValidator('checked', async () => ({ valid: true })),
  });
  return { proxy, host };
}

it.each(['plain', 'checked'])('takes three round trips for a lone write of a %s setting', async (name) => {
  const { proxy, host } = await startBehindProxy();
  await host.settings.set(name, '1', acme);
  // The server answers each simple query, and each Sync message, with one ReadyForQuery.
  const trips: string[] = [];
  proxy.onSend = (text) => {
    if (text.startsWith('Q') || text.endsWith('S\0\0\0\x04')) trips.push(text);
  };
  await host.settings.set(name, '2', acme);
  expect(trips).toHaveLength(3);
});

it('saves a write on another connection if the one from the pool was dead', async () => {
  const { proxy, host } = await startBehindProxy();
  await host.settings.set('plain', '1', acme);
  proxy.onSend = (text, link) => {
    if (!text.includes('BEGIN')) return;
    proxy.onSend = undefined;
    link.cut();
  };
  expect(await host.settings.set('plain', '2', acme)).toMatchObject({ revision: 2 });
});

it('locks a domain by its exact id, whatever characters that has', async () => {
  const host = await startHost({ options: QUIET });
  const domains = ["o'hara", 'back\\slash', "\\'; SELECT 1 --", '$1', '창고 😀'];
  for (const domain of domains) await host.settings.set('owner', domain, { domain });
  const { settings } = await startHost({ database: host.database });
  expect(await Promise.all(domains.map((domain) => settings.get('owner', { domain })))).toEqual(domains);
});

it("tells the host's subscribers of each transaction", async () => {
  const host = await startHost({ options: QUIET });
  const events: string[] = [];
  const names = ['Start', 'Commit', 'Rollback'].flatMap((step) => [
    `beforeTransaction${step}`,
    `afterTransaction${step}`,
  ]);
  host.app.get(DataSource).subscribers.push(Object.fromEntries(names.map((name) => [name, () => events.push(name)])));
  await host.settings.set('a', '1', acme);
  await refusal(host.settings.set('a', '2', { ...acme, expectedVersion: 7 }));
  expect(events).toEqual([...names.slice(0, 4), ...names.slice(0, 2), ...names.slice(4)]);
});

it('reports no success if a failed statement has turned the commit into a rollback', async () => {
  const host = await startHost({ options: QUIET });
  host.app.get(DataSource).subscribers.push({
    beforeTransactionCommit: ({ queryRunner }) => queryRunner.query('SELECT 1 / 0').catch(() => undefined),
  });
  expect((await refusal(host.settings.set('a', '1', acme))).code).toBe('INTERNAL_SERVER_ERROR');
  expect(await host.settings.get('a', acme)).toBeUndefined();
});

it('reports success if a subscriber fails after the commit, and logs that', async () => {
  const host = await startHost({ options: QUIET });
  host.app.get(DataSource).subscribers.push({ afterTransactionCommit: () => Promise.reject(new Error('No mail')) });
  expect(await host.settings.set('a', '1', acme)).toMatchObject({ applied: true });
  expect([await host.settings.get('a', acme), host.errors()]).toEqual(['1', [expect.stringContaining('No mail')]]);
});
