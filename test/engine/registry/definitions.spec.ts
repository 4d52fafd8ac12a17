import { Body, Controller, Post, StandardSchemaValidationPipe } from '@nestjs/common';
import request from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, SettingModule, SettingValidatorRegistry } from '../../../src';
import { ADMIN, refusal } from '../../support/client';
import { examples, type Host, PLATFORMS, startHost } from '../../support/host';
import { startLaxHost } from '../../support/lax-host';
import { sql } from '../../support/sql';

const integer = (name: string, more: object = {}) => defineSetting({ name, schema: s.integer(), ...more });

const SETTINGS = [
  integer('low', { schema: s.integer().min(0).lte('high'), default: 1, category: 'range' }),
  integer('high', { label: 'Upper bound', default: 50 }),
  defineSetting({ name: 'on', schema: s.boolean(), default: true }),
  defineSetting({ name: 'url', schema: s.text().requiredIf('on', false) }),
  defineSetting({ name: 'list', schema: s.array(s.text().custom((item) => item !== 'x')), default: ['a'] }),
  defineSetting({ name: 'site', schema: s.text().required(), partnerOverride: false }),
  defineSetting({ name: 'note', schema: s.text(), default: 'hello' }),
  integer('price', { privileges: { read: 'price:read', write: 'price:write' } }),
];

let host: Host;
beforeAll(async () => {
  host = await startHost({ settings: SETTINGS, imports: examples() });
});

describe('effective settings', () => {
  it("are the override, else the domain's value, else the default", async () => {
    const client = host.client();
    expect(await client.effective('low')).toMatchObject({
      value: '1',
      typedValue: 1,
      source: 'DEFAULT',
      version: 0,
      category: 'range',
    });
    expect(await client.effective('url')).toMatchObject({ value: null, hasValue: false, source: 'UNSET' });
    await client.set('low', '7', 'p');
    await client.set('low', ' 5');
    expect(await client.effective('low')).toMatchObject({ value: ' 5', typedValue: 5, source: 'DOMAIN', version: 2 });
    expect(await client.effective('low', 'p')).toMatchObject({
      typedValue: 7,
      source: 'PARTNER',
      version: 1,
      inheritedValue: ' 5',
    });
    expect(await client.effective('low', 'q')).toMatchObject({ typedValue: 5, source: 'DOMAIN', version: 0 });
    expect(await client.ask('{ settingPartners { id } }')).toEqual([{ id: 'p' }]);
  });

  it('keep false, 0, [], empty text and a value equal to the default, and inherit for an empty number', async () => {
    const client = host.client();
    const values = { on: 'false', url: 'u', low: '0', list: '[]', note: '', 'batch-picking-limit': '100', high: '' };
    await client.setAll(values);
    const read = await Promise.all(Object.keys(values).map((name) => client.effective(name)));
    expect(read.map(({ typedValue }) => typedValue)).toEqual([false, 'u', 0, [], '', 100, 50]);
    expect(read.map(({ source }) => source)).toEqual([...Array(6).fill('DOMAIN'), 'DEFAULT']);
  });

  it('describe their definitions as data that a browser can run', async () => {
    const { schema } = (await host.client().effective('list')).definition;
    expect(s.from(schema).safeParseText('["x",1]').issues).toMatchObject([{ code: 'TYPE', path: ['1'] }]);
  });

  it('refuse a revision that has not come', async () => {
    await expect(host.client().ask('{ effectiveSettings(minRevision: 3) { name } }')).rejects.toThrow('no revision 3');
  });
});

describe('rules', () => {
  it('apply on every route', async () => {
    const client = host.client();
    const low = await client.create('low', '2');
    await client.create('free', '-1');
    for (const write of [
      () => host.client().create('low', '-1'),
      () => client.update('low', { value: '-1' }),
      () => client.batch([{ cuFlag: 'M', id: low.id, value: '-1' }]),
      () => client.override(low, 'p', '-1'),
      () => client.set('low', '-1', 'p'),
      () => client.delete('low').then(() => client.update('free', { name: 'low' })),
      () =>
        host.app
          .get(SettingValidatorRegistry)
          .validateCreate({ name: 'low', category: 'c', value: '-1' }, client.identity),
    ]) {
      expect((await refusal(write())).violations).toMatchObject([{ name: 'low', code: 'MIN', params: { min: 0 } }]);
    }
  });

  it('between settings run when either changes, for each partner', async () => {
    const client = host.client();
    expect((await refusal(client.set('high', '0'))).message).toBe('low cannot be above Upper bound');
    await client.setAll({ low: '60', high: '90' });
    await client.set('low', '80', 'p');
    expect((await refusal(client.set('high', '70'))).violations).toMatchObject([
      { name: 'low', partnerDomainId: 'p', index: 0 },
    ]);
    await expect(client.apply([{ name: 'high', reset: true }])).rejects.toThrow('above');
    await expect(client.set('on', 'false')).rejects.toThrow('url is required when on is false');
  });

  it('keep a required setting with no default from being emptied or removed', async () => {
    const client = host.client();
    await client.setAll({ site: 'north', 'batch-picking-limit': '5' });
    await expect(client.set('site', null)).rejects.toThrow('site is required');
    await expect(client.delete('site')).rejects.toThrow('site is required');
    await expect(client.update('site', { name: 'other' })).rejects.toThrow('site is required');
    await expect(client.set('site', 'south', 'p')).rejects.toThrow('the same for every partner');
    await client.apply([{ name: 'batch-picking-limit', reset: true }]);
    expect(await client.stored()).toEqual({ site: 'north' });
  });

  it('give each mistake in a seal number its own message', async () => {
    const messages = await Promise.all(
      ['1.5', '-1', '12abc'].map(
        async (value) => (await refusal(host.client().set('minimum-seal-number', value))).message,
      ),
    );
    expect(messages).toEqual(
      ['must be a whole number', 'cannot be negative', 'must be a number'].map((end) => `minimum-seal-number ${end}`),
    );
  });

  it('let a value that an earlier release stored be seen, worked around and repaired', async () => {
    const old = (await startLaxHost(host)).client();
    await old.createAll({ low: 'many', 'wave-min-orders': 'few' });
    const client = old.at(host);
    expect(await client.effective('low')).toMatchObject({ value: 'many', typedValue: null, source: 'DOMAIN' });
    await client.update('low', { description: 'to do' });
    await client.set('high', '0');
    expect((await client.set('wave-max-orders', '9')).violations).toMatchObject([
      { code: 'UNREADABLE', severity: 'WARNING' },
    ]);
    await expect(client.set('wave-min-orders', '10')).rejects.toThrow('cannot be above');
    await client.setAll({ low: '0', 'wave-min-orders': '9' });
  });
});

describe('applySettingChanges', () => {
  it('leaves nothing behind after a dry run, and gives blockers in the result', async () => {
    const client = host.client();
    const changes = [
      { name: 'batch-picking-limit', value: '600' },
      { name: 'low', value: 'x' },
    ];
    expect(await client.apply(changes, { dryRun: true })).toMatchObject({
      applied: false,
      revision: 0,
      changes: [{ action: 'CREATE', before: null, after: '600' }, { name: 'low' }],
      violations: [
        { severity: 'WARNING', index: 0 },
        { severity: 'BLOCKER', index: 1, code: 'TYPE' },
      ],
    });
    expect(await client.apply(changes.slice(0, 1), { dryRun: true })).toMatchObject({ applied: false });
    expect(await sql(host.database, 'SELECT FROM setting_base_domains WHERE id = $1', [client.domain])).toEqual([]);
    expect(await client.revision()).toBe(0);
  });

  it('keeps the overrides of a declared setting through a reset, and no others', async () => {
    const client = host.client();
    await client.setAll({ low: '2', free: 'a' });
    await Promise.all([client.set('low', '3', 'p'), client.set('free', 'b', 'p')]);
    expect((await refusal(client.delete('low'))).code).toBe('CONFLICT');
    expect((await refusal(client.apply([{ name: 'free', reset: true }]))).code).toBe('CONFLICT');
    expect((await refusal(client.set('unknown', 'b', 'p'))).code).toBe('NOT_FOUND');
    await client.apply([{ name: 'low', reset: true }]);
    expect((await client.listOverrides('p', {}, 'value category setting { name }')).items).toEqual([
      { value: 'b', category: 'general', setting: { name: 'free' } },
      { value: '3', category: 'range', setting: null },
    ]);
  });

  it('refuses a change that says nothing, or two things', async () => {
    const { violations } = await refusal(
      host.client().apply([{ name: 'low' }, { name: 'high', reset: true, value: '1' }]),
    );
    expect(violations.map(({ code }) => code)).toEqual(['SHAPE', 'SHAPE']);
  });

  it('takes 16 first writes of one name at once, and one of four with the same expected version', async () => {
    const first = host.client();
    const clients = [first, first.at(await startHost({ database: host.database, settings: SETTINGS }))];
    await Promise.all(Array.from({ length: 16 }, (_, n) => clients[n % 2]!.set('low', `${n}`)));
    const outcomes = await Promise.allSettled(
      [20, 21, 22, 23].map((n) => clients[n % 2]!.apply([{ name: 'low', value: `${n}`, expectedVersion: 16 }])),
    );
    expect(outcomes.map((outcome: any) => outcome.reason?.code ?? 'saved').sort((a, b) => a.localeCompare(b))).toEqual([
      'CONFLICT',
      'CONFLICT',
      'CONFLICT',
      'saved',
    ]);
  });
});

it("applies a definition's privileges to every query, count and mutation", async () => {
  const plain = host.client();
  const owner = plain.but({ privileges: [...ADMIN, 'price:read', 'price:write'] });
  const reader = plain.but({ privileges: [...ADMIN, 'price:read'] });
  const price = await owner.create('price', '5');
  const override = await owner.override(price, 'p', '4');
  await plain.create('free', '1');

  expect(await plain.effective('price')).toBeUndefined();
  expect([(await plain.list()).total, (await plain.listOverrides('p')).total]).toEqual([1, 0]);
  expect(await plain.ask('{ settingPartners { id } }')).toEqual([]);
  expect(await reader.effective('price')).toMatchObject({ value: '5', writable: false });
  for (const call of [
    () => plain.value('price'),
    () => plain.ask('{ partnerSetting(name: "price", partnerDomainId: "p") { value } }'),
    () => plain.but({ privileges: [...ADMIN, 'price:write'] }).set('price', '6'),
    () => reader.apply([{ name: 'price', value: '6' }], { dryRun: true }),
    () => reader.batch([{ cuFlag: 'M', id: price.id, name: 'mine', expectedVersion: 99 }]),
    () => reader.update('free', { name: 'price' }),
    () => reader.override(price, 'q', '1'),
    () => reader.deleteOverrides(override.id),
    () => reader.delete('price'),
  ]) {
    expect((await refusal(call())).code).toBe('FORBIDDEN');
  }
});

it("follows a later release's default, messages and undeclared: 'reject'", async () => {
  const [untouched, set] = [host.client(), host.client()];
  await set.setAll({ high: '50', free: 'a' });
  const options = { undeclared: 'reject', messages: { TYPE: '{name}: falscher Typ' } } as const;
  const next = await startHost({ database: host.database, settings: [integer('high', { default: 70 })], options });
  expect((await untouched.at(next).effective('high')).typedValue).toBe(70);
  expect((await set.at(next).effective('high')).typedValue).toBe(50);
  await expect(set.at(next).set('high', 'x')).rejects.toThrow('high: falscher Typ');
  await expect(set.at(next).set('new', 'x')).rejects.toThrow('not a setting of this application');
  await expect(set.at(next).update('free', { name: 'new' })).rejects.toThrow('not a setting of this application');
  await set.at(next).set('free', 'b');
});

it.each([
  [[integer('a')], '"a" is defined twice, by OtherModule and TestModule'],
  [[integer('b', { schema: s.integer().max(5), default: 6 })], /"b" in TestModule.*at most 5/],
  [[integer('b', { default: 'x' })], /"b".*not of its type/],
  [[integer('b', { schema: s.integer().lte('c') })], /"b".*refers to "c"/],
  [[integer('b', { schema: s.integer().lte('a'), default: 2 })], /"b".*above a/],
  [[integer('b', { defualt: 1 })], /"b".*Unknown key "defualt"/],
  [[integer('b', { schema: s.rules('exists:nowhere,id,global') })], /"b".*no table "nowhere"/],
])('stops the start on a bad definition (%#)', async (settings, message) => {
  const other = SettingModule.forFeature({ name: 'OtherModule', settings: [integer('a', { default: 1 })] });
  await expect(startHost({ database: host.database, settings, imports: [other] })).rejects.toThrow(message);
});

it.each(PLATFORMS)('checks a request body as a Standard Schema on %s', async (platform) => {
  const schema = s.object({ qty: s.integer().required().min(1), due: s.datetime() }).required();
  @Controller('orders')
  class Orders {
    @Post() create(@Body({ schema }) body: any) {
      return { year: body.due.getUTCFullYear() };
    }
  }
  const configure = (app: Host['app']) => app.useGlobalPipes(new StandardSchemaValidationPipe());
  const { url } = await startHost({ platform, database: host.database, controllers: [Orders], configure });
  await request(url).post('/v1/orders').send({ qty: 1, due: '2026-03-01T00:00Z' }).expect(201, { year: 2026 });
  const { status, text } = await request(url).post('/v1/orders').send({ qty: 0 });
  expect([status, text]).toEqual([400, expect.stringContaining('qty must be at least 1')]);
});

it("keeps a partner's blocker that has the words of the domain's warning", async () => {
  const { client: newClient } = await startHost({
    database: host.database,
    register: (registry) =>
      registry.registerCrossValidator(['min', 'max'], (proposed) => {
        const gap = Number(proposed.text('max')) - Number(proposed.text('min'));
        return { valid: gap >= 10, severity: gap < 0 ? 'BLOCKER' : 'WARNING', error: 'Too near' };
      }),
  });
  const client = newClient();
  await client.setAll({ min: '0', max: '100' });
  await client.set('max', '50', 'p');
  expect((await refusal(client.set('min', '95'))).violations).toMatchObject([
    { severity: 'WARNING' },
    { severity: 'BLOCKER', partnerDomainId: 'p' },
  ]);
});

it('logs a validator that throws on a stored value, and lets only the description past it', async () => {
  const client = host.client();
  await client.create('legacy', '{');
  const strict = await startHost({
    database: host.database,
    register: (registry) =>
      registry.registerValidator('legacy', ({ value }) => ({ valid: Boolean(JSON.parse(value!)) })),
  });
  await client.at(strict).update('legacy', { description: 'To be mended' });
  expect(strict.errors()).toEqual([expect.stringContaining('"legacy"')]);
  expect((await refusal(client.at(strict).update('legacy', { category: 'other' }))).code).toBe('INTERNAL_SERVER_ERROR');
});
