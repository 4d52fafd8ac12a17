import { readdirSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { carrierApiKey, companyLogo } from '../../../src/hub';
import { createDatabase } from '../../support/database';
import { examples, startHost } from '../../support/host';
import { sql } from '../../support/sql';

const encryptionKeys = [{ id: 'first', key: Buffer.alloc(32, 'first') }];
const acme = { domain: 'acme' };

// Each is a pg_dump of a database that a release wrote. Never edit one. A new format adds its own, of the same story.
it.each(readdirSync('test/fixtures/formats'))('opens %s whole, and goes on from it', async (file) => {
  const database = await createDatabase();
  await sql(database, readFileSync(`test/fixtures/formats/${file}`, 'utf8'));
  const host = await startHost({ database, options: { encryptionKeys }, imports: examples() });
  const { settings } = host;
  const client = host.client({ domain: { id: 'acme' } });

  expect((await client.list({}, 'name value category description version creator { name }')).items).toMatchObject([
    { name: 'batch-picking-limit', value: '250', category: 'picking', version: 5, creator: { name: 'Ada' } },
    { name: 'carrier-api-key', value: null },
    { name: 'company-logo', version: 4 },
    { name: 'pallet-label', value: ' 팔레트\n007', description: 'Printed on each pallet' },
  ]);
  expect([
    await client.value('batch-picking-limit', 'globex'),
    await settings.get('pallet-label', { domain: 'other' }),
  ]).toEqual(['50', '']);
  expect([
    await settings.get(carrierApiKey, acme),
    await settings.get(carrierApiKey, { ...acme, partner: 'globex' }),
  ]).toEqual(['second-key', 'globex-key']);
  const logo = await settings.openMedia((await settings.get(companyLogo, acme))!, acme);
  expect([logo.fileName, await buffer(logo.stream())]).toEqual([
    '로고.jpg',
    readFileSync('test/fixtures/media/blue.jpg'),
  ]);
  expect(await settings.audit(acme)).toEqual([]);

  const { items } = await settings.history(acme);
  expect(items.map(({ revision, action, name }) => `${revision} ${action} ${name}`).reverse()).toEqual([
    '1 CREATE batch-picking-limit',
    '1 CREATE carrier-api-key',
    '1 CREATE label',
    '1 CREATE retired',
    '2 CREATE batch-picking-limit',
    '2 CREATE carrier-api-key',
    '3 UPDATE pallet-label',
    '4 CREATE company-logo',
    '5 UPDATE batch-picking-limit',
    '5 UPDATE carrier-api-key',
    '5 DELETE retired',
  ]);
  expect(items.at(-1)).toMatchObject({
    comment: 'First set-up',
    user: { id: 'ada', email: 'ada@example.com' },
    at: expect.any(Date),
  });

  expect(await settings.revert(1, acme)).toMatchObject({ revision: 6 });
  expect([await client.stored(), await settings.get(carrierApiKey, acme)]).toEqual([
    { 'batch-picking-limit': '200', 'carrier-api-key': null, label: ' 팔레트\n007', retired: null },
    'first-key',
  ]);
});

it('opens the governed names and the rename of format 2', async () => {
  const database = await createDatabase();
  await sql(database, readFileSync('test/fixtures/formats/2.sql', 'utf8'));
  const labelCopies = defineSetting({ name: 'label-copies', from: 'copies', schema: s.integer() });
  const { settings } = await startHost({ database, settings: [labelCopies] });
  await expect(settings.set('batch-picking-limit', 'abc', acme)).rejects.toThrow(
    'a definition that this instance lacks',
  );
  await settings.set('retired-name', 'free', acme);

  // Each was carried over as 3. Then one was reset under its new name, and one was changed under its old name.
  const values = ['carried', 'reset', 'changed'].map((domain) => settings.get(labelCopies, { domain }));
  expect(await Promise.all(values)).toEqual([3, undefined, 4]);
});

it.each([3, 4])('opens the levels and the locks of format %d', async (format) => {
  const database = await createDatabase();
  await sql(database, readFileSync(`test/fixtures/formats/${format}.sql`, 'utf8'));
  const definitions = [
    defineSetting({ name: 'doors', global: true, overrideBy: 'site', schema: s.integer() }),
    defineSetting({ name: 'rows', global: true, overrideBy: 'user', schema: s.integer() }),
    defineSetting({ name: 'mail-key', global: true, overrideBy: 'user', secret: true, schema: s.text() }),
  ];
  const { settings } = await startHost({
    database,
    settings: definitions,
    options: { encryptionKeys, levels: { site: {} } },
  });
  const read = (domain: string) =>
    Promise.all(definitions.map(({ name }) => settings.get(name, { domain, for: { site: 'kl', user: 'bob' } })));
  expect([await read('levelled'), await read('new')]).toEqual([
    [5, 20, 'own-key'],
    [2, 20, 'global-key'],
  ]);

  // The last revision of each set a lock.
  await settings.revert(1, { domain: 'levelled' });
  await settings.revert(1, { level: { kind: 'global' } });
  expect(await read('levelled')).toEqual([9, 30, 'own-key']);
});
