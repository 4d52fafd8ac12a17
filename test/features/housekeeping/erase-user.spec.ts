import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { startHost } from '../../support/host';
import { range } from '../../support/large';
import { dump, sql } from '../../support/sql';

const ada = { id: 'u-1', name: 'Ada Lovelace', email: 'ada@example.com', description: 'Night shift' };
const bob = { id: 'u-10', name: 'Bob' };
const WRITERS = '{ setting(name: "a") { value version creator { id name email description } updater { id name } } }';

it('leaves nothing of a person but the id, in the database or on any instance', async () => {
  const host = await startHost();
  const other = await startHost({ database: host.database });
  const [acme, pruned, deleted] = [host.client({ user: ada }), host.client({ user: ada }), host.client({ user: ada })];
  await acme.set('a', '1');
  await acme.but({ user: { ...ada, name: 'Ada King' } }).set('a', '2', 'globex');
  await acme.but({ user: bob }).set('a', '3');
  await pruned.set('a', '1');
  await host.settings.pruneHistory({ keep: 0, domain: pruned.domain });
  await deleted.set('a', '1');
  await deleted.delete('a');
  await host.client({ user: bob }).set('a', '1');
  expect((await acme.at(other).ask(WRITERS)).creator).toEqual(ada);

  const before = await dump(host.database);
  expect(await host.settings.eraseUser(ada.id, { dryRun: true })).toEqual({ rows: 7, domains: 3 });
  expect(await dump(host.database)).toBe(before);
  expect(await host.settings.eraseUser(ada.id)).toEqual({ rows: 7, domains: 3 });
  expect(await dump(host.database)).not.toMatch(/Ada|example\.com|Night/);

  const erased = {
    value: '3',
    version: 3,
    creator: { id: ada.id, name: null, email: null, description: null },
    updater: bob,
  };
  expect(await acme.ask(WRITERS)).toEqual(erased);
  await expect.poll(() => acme.at(other).ask(WRITERS)).toEqual(erased);
  const { items } = await host.settings.history(acme.identity);
  expect(items.map(({ user }) => user)).toEqual([bob, { id: ada.id }, { id: ada.id }]);

  await acme.but({ user: bob }).at(other).revert({ toRevision: 1 });
  expect(await host.settings.eraseUser(ada.id)).toEqual({ rows: 0, domains: 0 });
});

it.each([undefined, '', ada])('refuses the id %j', async (id) => {
  const { settings } = await startHost({ options: { graphql: false } });
  await expect(settings.eraseUser(id as any)).rejects.toThrow('The user id must be text');
});

it('leaves most of a long history untouched, and still reaches an instance that is far behind', async () => {
  const theme = defineSetting({ name: 'theme', schema: s.text(), overrideBy: 'user' });
  const host = await startHost({ settings: [theme] });
  const cache = { listen: false, pollIntervalMs: 600_000 };
  const behind = await startHost({ database: host.database, settings: [theme], options: { cache } });
  const ofAda = { domain: 'acme', level: { kind: 'user', id: ada.id } };
  await host.settings.set(theme, 'dark', ofAda);
  expect(await behind.settings.get(theme, ofAda)).toBe('dark');
  await Promise.all(range(900).map((n) => host.settings.set('a', `${n}`, { domain: 'acme' })));

  const places = async () =>
    (await sql(host.database, 'SELECT ctid FROM setting_base_revisions')).map(({ ctid }) => ctid);
  const before = new Set(await places());
  await host.settings.eraseUser(ada.id);
  expect((await places()).filter((place) => !before.has(place))).toHaveLength(200);

  await host.settings.set('a', 'later', { domain: 'acme' });
  await behind.settings.set('b', '1', { domain: 'acme' });
  expect(await behind.settings.get(theme, ofAda)).toBeUndefined();
});
