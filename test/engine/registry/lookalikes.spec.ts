import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';

const settings = [
  defineSetting({ name: 'batch-limit', label: 'Orders in a batch', schema: s.integer().max(10) }),
  defineSetting({ name: 'größe', schema: s.integer() }),
  defineSetting({ name: '창고', schema: s.text() }),
  defineSetting({ name: 'price', schema: s.integer(), privileges: { read: 'price:read' } }),
];
const warning = (meant: string) => ({
  severity: 'WARNING',
  message: expect.stringContaining(`write ${meant}.`),
  params: { meant },
});

let host: Host;
beforeAll(async () => {
  host = await startHost({
    settings,
    register: (registry) => registry.registerValidator('seal-number', () => ({ valid: true })),
  });
});

it.each([
  ...['Batch-Limit', 'batch-limit ', ' batch limit', 'batch_limit', 'batchLimit', 'orders in a batch'].map((name) => [
    name,
    'batch-limit',
  ]),
  ...['\u2011', '\u2013', '\u2043', '\u30fc', '\u2212', '\xad', '-\u200b', '\xa0'].map((dash) => [
    `batch${dash}limit`,
    'batch-limit',
  ]),
  ['ｂａｔｃｈ－ｌｉｍｉｔ', 'batch-limit'],
  ['größe'.normalize('NFD'), 'größe'],
  ['GRÖSSE', 'größe'],
  ['창고'.normalize('NFD'), '창고'],
  ['Seal-Number', 'seal-number'],
])('warns that %j is not %s', async (name, meant) => {
  expect((await host.client().set(name, '5000')).violations).toMatchObject([
    { code: 'SIMILAR_NAME', ...warning(meant) },
  ]);
});

it('warns on every route, and in the audit, until the row is removed', async () => {
  const client = host.client();
  const name = 'Batch-Limit';
  const created = await client.create(name, '1');
  await client.create('other');
  const heard = [
    created.warnings,
    (await client.update(name, { value: '2' })).warnings,
    (await client.batch([{ cuFlag: 'M', id: created.id, value: '3' }]))[0].warnings,
    (await client.update('other', { name: 'BATCH-LIMIT' })).warnings,
    (await client.apply([{ name: 'batch limit', value: '4' }], { dryRun: true })).violations,
    (await client.apply([{ name: 'batch limit', reset: true }])).violations,
    (await client.import('a.csv', `name,value\n${name},5`)).violations,
    (await host.settings.set(name, '6', client.identity)).violations,
    (await client.revert({ toRevision: 1, names: [name] })).violations,
    (await client.override(created, 'p', '7')).warnings,
  ];
  expect(heard).toMatchObject(heard.map(() => [warning('batch-limit')]));
  expect((await client.apply([{ name: 'BATCH-LIMIT', reset: true }])).violations).toEqual([]);
  expect(await host.settings.audit(client.identity)).toMatchObject([{ name, ...warning('batch-limit') }]);
});

it('says nothing of other names, nor of a setting that the caller may not read', async () => {
  expect((await host.client().setAll({ 'batch-limit': '1', 'batch-limit-2': '1', Price: '1' })).violations).toEqual([]);
});

it('names the setting that was meant beside the refusal of an undeclared name', async () => {
  const strict = await startHost({ database: host.database, settings, options: { undeclared: 'reject' } });
  expect((await refusal(strict.client().set('Batch-Limit', '1'))).violations).toMatchObject([
    { code: 'UNDECLARED' },
    warning('batch-limit'),
  ]);
});
