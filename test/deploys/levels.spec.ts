import { expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { deployment, encryptionKeys } from '../support/builds';
import { globally, user } from '../support/levels';
import { sql } from '../support/sql';

const common = { global: true, overrideBy: 'user', schema: s.integer() };
const acme = { domain: 'acme' };

it('carries every level and lock over, and retires the old name everywhere', async () => {
  const { start, database } = await deployment();
  const cap = defineSetting({ ...common, name: 'cap', default: 100 });
  const old = await start([cap, defineSetting({ ...common, name: 'size', schema: s.integer().lte('cap') })]);
  await old.settings.set('size', '50', globally);
  // The global value would break this domain, if it were judged before its own value had been carried over.
  await old.settings.apply(
    [
      { name: 'cap', value: '10' },
      { name: 'size', value: '5', locked: true },
      { name: 'size', value: '7', level: user('ada') },
    ],
    acme,
  );
  await old.close();

  const rows = defineSetting({ ...common, name: 'rows', from: 'size', schema: s.integer().lte('cap') });
  const { settings } = await start([cap, rows]);
  const read = () =>
    Promise.all([{ domain: 'new' }, { ...acme, for: { user: 'ada' } }].map((scope) => settings.get(rows, scope)));
  expect(await read()).toEqual([50, 5]);
  await settings.apply([{ setting: rows, locked: false }], acme);
  expect([await read(), await settings.audit(acme), await settings.audit(globally)]).toEqual([[50, 7], [], []]);

  expect(await settings.retire('size')).toEqual({ rows: 3, domains: 1 });
  expect(await sql(database, "SELECT FROM setting_base_level_values WHERE name = 'size'")).toEqual([]);
  expect(await read()).toEqual([50, 7]);
});

it('erases a writer of the global level, and prunes its history', async () => {
  const { start } = await deployment();
  const key = defineSetting({ name: 'key', global: true, secret: true, schema: s.text() });
  const { settings } = await start([key], { encryptionKeys });
  for (const value of ['one', 'two']) await settings.set(key, value, { ...globally, user: { id: 'ada', name: 'Ada' } });
  await settings.get(key, acme);
  expect(await settings.eraseUser('ada')).toEqual({ rows: 3, domains: 0 });
  expect(await settings.pruneHistory({ keep: 1 })).toBe(1);
  expect((await settings.history(globally)).items.map((entry) => entry.user)).toEqual([{ id: 'ada' }]);
  expect(await settings.get(key, acme)).toBe('two');
});
