import { beforeAll, describe, expect, it } from 'vitest';
import type { Client } from '../../support/client';
import { PLATFORMS, startHost } from '../../support/host';

const FILTERS: [field: string, operator: string, value: unknown, names: string][] = [
  ['value', 'eq', 'true', 'a'],
  ['value', 'eq', true, 'a'],
  ['value', 'eq', null, ''],
  ['value', 'noteq', 'true', 'bcd'],
  ['name', 'lt', 'b', 'a'],
  ['name', 'lte', 'b', 'ab'],
  ['name', 'gt', 'd', 'e'],
  ['name', 'gte', 'd', 'de'],
  ['value', 'like', 'Z%', 'c'],
  ['value', 'like', 'z%', ''],
  ['value', 'i_like', 'z%', 'c'],
  ['value', 'nlike', 'z%', 'abcd'],
  ['value', 'i_nlike', 'z%', 'abd'],
  ['value', 'in', ['true', 'Zone'], 'ac'],
  ['value', 'in', [], ''],
  ['value', 'notin', ['true'], 'bcd'],
  ['value', 'notin_with_null', ['true'], 'bcde'],
  ['name', 'between', ['b', 'd'], 'bcd'],
  ['value', 'is_null', undefined, 'e'],
  ['value', 'is_not_null', undefined, 'abcd'],
  ['value', 'is_present', undefined, 'abc'],
  ['value', 'is_blank', undefined, 'de'],
  ['value', 'is_true', undefined, 'a'],
  ['value', 'is_false', undefined, 'b'],
  ['value', 'is_not_true', undefined, 'bcde'],
  ['value', 'is_not_false', undefined, 'acde'],
  ['id', 'eq', 'not-a-uuid', ''],
  ['category', 'eq', 'test', 'abcde'],
  ['description', 'is_null', undefined, 'abcde'],
  ['createdAt', 'gt', '2020-01-01', 'abcde'],
  ['updatedAt', 'lt', 1_600_000_000_000, ''],
  ['creator', 'eq', 'u-alice', 'abcde'],
  ['updater', 'i_like', 'ALI%', 'abcde'],
  ['name', 'eq', "a' OR '1'='1", ''],
];

describe.each(PLATFORMS)('lists on %s', (platform) => {
  let client: Client;
  const namesOf = ({ items }: any) => items.map(({ name }: any) => name).join('');
  beforeAll(async () => {
    client = (await startHost({ platform })).client();
    for (const row of await client.createAll({ a: 'true', b: 'false', c: 'Zone', d: '', e: null }))
      await client.override(row, 'p', row.value);
  });

  it.each(FILTERS)('filter %s %s %j', async (name, operator, value, names) => {
    const filters = [{ name, operator, value }];
    expect([namesOf(await client.list({ filters })), namesOf(await client.listOverrides('p', { filters }))]).toEqual([
      names,
      names,
    ]);
  });

  it('join filters by AND, and searches by OR', async () => {
    const filters = [
      { name: 'name', operator: 'search', value: 'a' },
      { name: 'value', operator: 'search', value: '%e' },
      { name: 'name', operator: 'noteq', value: 'b' },
    ];
    expect(namesOf(await client.list({ filters }))).toBe('ac');
  });

  it.each([
    ['name', 'in', 'a', 'needs a list'],
    ['name', 'between', ['a'], 'two values'],
    ['name', 'eq', { a: 1 }, 'needs a text'],
    ['name', 'eq', '\0', 'NUL'],
    ['name', 'like', 'a\\', 'lone backslash'],
    ['createdAt', 'gt', '2026-02-30', 'ISO 8601'],
    ['createdAt', 'like', '2026%', 'is a time'],
  ])('refuse the filter %s %s %j', async (name, operator, value, message) => {
    await expect(client.list({ filters: [{ name, operator, value }] })).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(message),
    });
  });

  it.each(['id', 'name', 'description', 'category', 'value', 'createdAt', 'updatedAt', 'creator', 'updater'])(
    'sort by %s',
    async (name) => {
      const sortings = [{ name, desc: true }];
      expect([(await client.list({ sortings })).total, (await client.listOverrides('p', { sortings })).total]).toEqual([
        5, 5,
      ]);
    },
  );

  it('sort by several keys', async () => {
    expect(namesOf(await client.list({ sortings: [{ name: 'category' }, { name: 'name', desc: true }] }))).toBe(
      'edcba',
    );
  });

  it.each([
    [{ page: 2, limit: 2 }, 'cd'],
    [{ page: 9, limit: 2 }, ''],
    [{ page: 2_147_483_647, limit: 2_147_483_647 }, ''],
    [{ page: 0, limit: 2 }, 'abcde'],
    [{ page: 1, limit: -1 }, 'abcde'],
    [{ limit: 2 }, 'abcde'],
  ])('page by %j', async (pagination, names) => {
    const list = await client.list({ pagination });
    expect([namesOf(list), list.total]).toEqual([names, 5]);
  });
});
