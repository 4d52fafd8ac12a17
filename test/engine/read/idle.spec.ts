import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { startHost } from '../../support/host';
import { sql } from '../../support/sql';

const limit = defineSetting({ name: 'limit', schema: s.integer() });
const acme = { domain: 'acme' };

it('lets the database sleep with no listener and a long poll, and still builds a write on what is stored', async () => {
  const host = await startHost({
    settings: [limit],
    options: { graphql: false, cache: { listen: false, pollIntervalMs: 3_600_000 } },
    typeorm: { applicationName: 'sleeper', extra: { idleTimeoutMillis: 50 } },
  });
  const backends = () =>
    sql(
      host.database,
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'sleeper'",
    );
  await host.settings.set(limit, 1, acme);
  await expect.poll(backends).toEqual([]);
  const sent = host.statements.length;

  const other = await startHost({ database: host.database, settings: [limit], options: { graphql: false } });
  await other.settings.set(limit, 2, acme);
  expect(await host.settings.get(limit, acme)).toBe(1);
  expect([host.statements.length, await backends()]).toEqual([sent, []]);

  await expect(host.settings.set(limit, 3, { ...acme, expectedVersion: 1 })).rejects.toMatchObject({
    code: 'CONFLICT',
  });
  expect(await host.settings.set(limit, 3, { ...acme, expectedVersion: 2 })).toMatchObject({ revision: 3 });
});
