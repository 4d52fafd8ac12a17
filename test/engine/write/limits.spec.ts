import { Client as PgClient } from 'pg';
import { beforeAll, describe, expect, it } from 'vitest';
import { cleanUp } from '../../support/cleanup';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';

describe('the shape of a change', () => {
  let host: Host;
  beforeAll(async () => {
    host = await startHost();
  });

  it.each([
    [{ name: '' }, 'The name is required.'],
    [{ name: '  ' }, 'The name may not be blank.'],
    [{ name: 'a\nb' }, 'The name may not hold control characters.'],
    [{ name: 'x'.repeat(256) }, 'limits.nameLength'],
    [{ category: '😀'.repeat(256) }, 'limits.nameLength'],
    [{ description: 'é'.repeat(2049) }, 'limits.descriptionBytes'],
    [{ value: 'a\0' }, 'The value may not hold NUL or a lone surrogate.'],
    [{ value: '\ud800' }, 'The value may not hold NUL or a lone surrogate.'],
  ])('is refused: %#', async (fields, message) => {
    expect(await refusal(host.client().create('a', '1', fields))).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(message),
    });
  });

  it('may have the longest name beside the longest ids', async () => {
    const noise = (length: number, from: number) =>
      String.fromCodePoint(...Array.from({ length }, (_, n) => from + ((n * 7919) % 9973)));
    const client = host.client({ domain: { id: noise(128, 0x20000) } });
    const override = await client.override(await client.create(noise(255, 0x23000)), noise(128, 0x26000), '1');
    expect(override.value).toBe('1');
  });
});

it('names the limit that a write or a domain would pass', async () => {
  const client = (
    await startHost({ options: { limits: { changesPerWrite: 2, domainRows: 3, domainBytes: 30, filters: 1 } } })
  ).client();
  await expect(client.createAll({ a: '', b: '', c: '' })).rejects.toThrow('limits.changesPerWrite');
  // A name, a category and a value: 1, 4 and 7 bytes.
  for (const name of ['a', 'b']) await client.create(name, '1234567', { category: 'four' });
  for (const more of [{ value: '12' }, { description: 'é' }, { category: 'longer' }, { name: 'abc' }])
    await expect(client.create('c', null, { category: 'four', ...more })).rejects.toThrow('limits.domainBytes');
  await client.create('c', '1', { category: 'four' });
  await expect(client.create('d')).rejects.toThrow('limits.domainRows');
  await expect(client.list({ sortings: [{ name: 'id' }, { name: 'name' }] })).rejects.toThrow('limits.filters');
});

it('gives up on a lock that another instance holds, and refuses writes past the queue', async () => {
  const host = await startHost({ options: { limits: { lockTimeoutMs: 1000, queuedWrites: 1 } } });
  const client = host.client();
  await client.create('a');
  const holder = new PgClient(host.database);
  await holder.connect();
  cleanUp(() => holder.end());
  await holder.query('BEGIN; SELECT FROM setting_base_domains FOR UPDATE');

  const refused = await Promise.all(['b', 'c', 'd'].map((name) => refusal(client.create(name))));
  expect(refused.map(({ code, message }) => `${code} ${/limits\.\w+/.exec(message)?.[0]}`).sort()).toEqual([
    'SERVICE_UNAVAILABLE limits.lockTimeoutMs',
    'SERVICE_UNAVAILABLE limits.lockTimeoutMs',
    'SERVICE_UNAVAILABLE limits.queuedWrites',
  ]);
  await holder.query('ROLLBACK');
  await client.create('e');
});

it('ends a whole write at its deadline', async () => {
  const host = await startHost({
    options: { limits: { writeTimeoutMs: 500 } },
    register: (registry) => registry.registerValidator('slow', () => new Promise(() => undefined)),
  });
  const client = host.client();
  await expect(client.createAll({ a: '1', slow: '1' })).rejects.toThrow('limits.writeTimeoutMs');
  expect(await client.stored()).toEqual({});
});

it.each([{ valueByte: 1 }, { valueBytes: 0 }, { lockTimeoutMs: 1.5 }])(
  'stops the start on the limits %j',
  async (limits) => {
    await expect(startHost({ options: { limits } })).rejects.toThrow(Object.keys(limits)[0]);
  },
);

it('ends a write at its deadline even if no validator ever waits', async () => {
  let calls = 0;
  const busy = () => {
    for (const end = performance.now() + 5; performance.now() < end;);
    return { valid: ++calls > 0 };
  };
  const host = await startHost({
    options: { limits: { writeTimeoutMs: 300 } },
    register: (registry) => registry.registerValidator(/./, busy),
  });
  const values = Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`n${n}`, '1']));
  await expect(host.client().setAll(values)).rejects.toThrow('limits.writeTimeoutMs');
  expect(calls).toBeLessThan(100);
});

it('refuses a pattern that would overflow the stack of the database', async () => {
  const filters = [{ name: 'value', operator: 'like', value: '%a'.repeat(1001) }];
  await expect((await startHost()).client().list({ filters })).rejects.toThrow('at most 2000 characters');
});
