import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { ADMIN, refusal } from '../../support/client';
import { examples, type Host, startHost } from '../../support/host';
import { startLaxHost } from '../../support/lax-host';
import { sql } from '../../support/sql';

const SETTINGS = [
  defineSetting({ name: 'price', schema: s.integer(), privileges: { read: 'price:read' } }),
  defineSetting({ name: 'site', schema: s.text().required() }),
];

let host: Host;
let lenient: Host;
beforeAll(async () => {
  host = await startHost({ settings: SETTINGS, imports: examples() });
  lenient = await startLaxHost(host);
});

const story = ({ items }: any) =>
  items.map(({ action, name, before, after }: any) => `${action} ${name} ${before}>${after}`);

describe('history', () => {
  it('tells who changed what and why, newest first, page by page', async () => {
    const client = host.client();
    await client.apply(
      ['a', 'b', 'c'].map((name) => ({ name, value: '1' })),
      { comment: 'Start' },
    );
    await client.set('a', '2');
    const first = await client.history({ limit: 2 });
    await client.set('a', 'meanwhile');
    const second = await client.history({ limit: 2, after: first.next });
    expect([...story(first), ...story(second), second.next]).toEqual([
      'UPDATE a 1>2',
      'CREATE c null>1',
      'CREATE b null>1',
      'CREATE a null>1',
      null,
    ]);
    expect(second.items[0]).toMatchObject({
      revision: 1,
      comment: 'Start',
      user: { name: 'alice' },
      at: expect.any(Number),
    });
    for (const wrong of [{ after: 'x' }, { limit: 0 }, { limit: 1001 }])
      expect((await refusal(client.history(wrong))).code).toBe('BAD_USER_INPUT');
  });

  it('follows a setting through renames, deletes and returns', async () => {
    const client = host.client();
    await client.setAll({ a: '1', other: '1' });
    await client.update('a', { name: 'b' });
    await client.delete('b');
    await client.set('b', '2');
    expect(story(await client.history({ name: 'b' }))).toEqual([
      'CREATE b null>2',
      'DELETE b 1>null',
      'UPDATE b 1>1',
      'CREATE a null>1',
    ]);
    expect((await client.history({ name: 'a' })).items).toMatchObject([{}, { previousName: 'a' }, {}]);
  });

  it("keeps an old name's restrictions, and shows a partner's user its own alone", async () => {
    const plain = host.client();
    const owner = plain.but({ privileges: [...ADMIN, 'price:read'] });
    await owner.set('price', '7');
    await owner.update('price', { name: 'open', value: '8' });
    await Promise.all([owner.set('open', 'p1', 'p'), owner.set('open', 'q1', 'q')]);
    expect(JSON.stringify(await plain.history({ name: 'open' }))).not.toMatch(/price|"7"/);
    const partner = plain.but({ partnerDomain: { id: 'p' } });
    expect(story(await partner.history())).toEqual(['CREATE open null>p1']);
    expect((await refusal(partner.history({ partnerDomainId: 'q' }))).code).toBe('FORBIDDEN');
    await partner.revert({ toRevision: 0 });
    expect([await plain.value('open', 'p'), await plain.value('open', 'q')]).toEqual(['8', 'q1']);
  });
});

describe('a revert', () => {
  it('brings back values, descriptions, names, ids and overrides as a new revision', async () => {
    const client = host.client();
    const [a] = await client.createAll({ a: '1', b: '1', c: '1' });
    await client.override(a, 'p', 'mine');
    const everything = async () => [
      (await client.list({}, 'id name value description')).items,
      (await client.listOverrides('p', {}, 'id name value')).items,
    ];
    const before = await everything();
    await client.update('a', { name: 'z', description: 'new' });
    await client.apply([
      { name: 'b', reset: true },
      { name: 'c', value: null },
      { name: 'a', value: 'taken' },
    ]);

    expect(await client.revert({ toRevision: 2, dryRun: true })).toMatchObject({ applied: false, revision: 4 });
    expect(await client.revert({ toRevision: 2 })).toMatchObject({ applied: true, revision: 5 });
    expect(await everything()).toEqual(before);
    expect(await client.revert({ toRevision: 2 })).toMatchObject({ revision: 5, changes: [] });
  });

  it('can be for some names, and edits a setting that was reset and set again', async () => {
    const client = host.client();
    await client.setAll({ a: '1', b: '1' });
    await client.delete('a');
    await client.setAll({ a: '2', b: '2' });
    expect((await client.revert({ toRevision: 1, names: ['a'] })).changes).toMatchObject([
      { action: 'UPDATE', before: '2', after: '1' },
    ]);
    expect(await client.stored()).toEqual({ a: '1', b: '2' });
  });

  it("is refused by today's rules, and beyond the history", async () => {
    const client = host.client();
    await client.at(lenient).setAll({ 'batch-picking-limit': '5000', a: '1' });
    await client.setAll({ 'batch-picking-limit': '5', a: '2' });
    await expect(client.revert({ toRevision: 1 })).rejects.toThrow('between 1 and 1000');
    await expect(client.revert({ toRevision: 3 })).rejects.toThrow('no revision 3');
    expect(await client.stored()).toEqual({ 'batch-picking-limit': '5', a: '2' });

    const { domain } = client.identity;
    expect(await host.settings.pruneHistory({ domain, before: new Date(0) })).toBe(0);
    expect(await host.settings.pruneHistory({ domain, before: new Date(Date.now() + 60_000) })).toBe(2);
    await client.set('a', '3');
    await expect(host.settings.revert(1, { domain })).rejects.toThrow('no longer reaches');
    await host.settings.revert(2, { domain });
    expect((await host.settings.history({ domain, name: 'a' })).items.map(({ after }) => after)).toEqual(['2', '3']);
  });
});

it.each([
  [{ keep: 2 }, [4, 3]],
  [{ keep: 0 }, []],
  [{ keep: 9 }, [4, 3, 2, 1]],
  [{ keep: 1, before: new Date('2020-01-03') }, [4, 3]],
  [{ keep: 3, before: new Date('2020-01-04') }, [4, 3, 2]],
])('prunes with %j, after a dry run that only counts', async (options, left) => {
  const scope = { domain: host.client().domain };
  for (const value of '1234') await host.settings.set('a', value, scope);
  await sql(
    host.database,
    "UPDATE setting_base_revisions SET at = '2019-12-31Z'::timestamptz + revision * interval '24 hours' WHERE domain_id = $1",
    [scope.domain],
  );
  const revisions = async () => (await host.settings.history(scope)).items.map(({ revision }) => revision);
  expect(await host.settings.pruneHistory({ ...options, ...scope, dryRun: true })).toBe(4 - left.length);
  expect(await revisions()).toHaveLength(4);
  expect(await host.settings.pruneHistory({ ...options, ...scope })).toBe(4 - left.length);
  expect([await revisions(), await lenient.settings.get('a', scope)]).toEqual([left, '4']);
});

it.each([{}, { keep: -1 }, { keep: 1.5 }, { keep: null }, { keep: '3' }, { keep: 1, before: null }])(
  'prunes nothing with %j',
  async (options) => {
    await expect(host.settings.pruneHistory(options as any)).rejects.toThrow(TypeError);
  },
);

it('removes a domain whole, on every instance, and no other', async () => {
  const [departed, staying] = [host.client(), host.client()];
  await Promise.all([departed.set('a', '1'), staying.set('a', '1')]);
  expect(await departed.at(lenient).value('a')).toBe('1');
  await host.settings.removeDomain(departed.domain);
  expect([await departed.effective('a'), await departed.revision(), await staying.value('a')]).toEqual([
    undefined,
    2,
    '1',
  ]);
  await expect.poll(() => departed.at(lenient).effective('a')).toBeUndefined();
  for (const table of ['values', 'history', 'revisions']) {
    expect(
      await sql(host.database, `SELECT FROM setting_base_${table} WHERE domain_id = $1`, [departed.domain]),
    ).toEqual([]);
  }
});

it('audits by every kind of rule and validator, within what the caller may read, and changes nothing', async () => {
  const client = host.client();
  await client.at(lenient).setAll({
    'batch-picking-limit': '600',
    'minimum-seal-number': '12abc',
    'rule-for-x': '{"aisle":"ASC"}',
    'default-location': 'Nowhere',
    'enable-order-sync': 'true',
    'wave-max-orders': '10',
    price: 'free',
  });
  await client.at(lenient).set('wave-max-orders', '0', 'p');
  const audit = async (caller: typeof client) =>
    (await caller.ask('{ auditSettings { name partnerDomainId code index } }')).map((found: any) =>
      Object.values<string | null>(found)
        .filter((part) => part !== null)
        .join(' '),
    );
  expect(await audit(client)).toEqual([
    'INVALID',
    'batch-picking-limit MAX',
    'default-location INVALID',
    'minimum-seal-number TYPE',
    'rule-for-x INVALID',
    'site REQUIRED',
    'wave-min-orders p INVALID',
  ]);
  expect(await audit(client.but({ partnerDomain: { id: 'p' } }))).toEqual(['wave-min-orders p INVALID']);
  expect(await host.settings.audit(client.identity)).toContainEqual(
    expect.objectContaining({ name: 'price', code: 'TYPE' }),
  );
  expect((await client.history()).items[0].revision).toBe(2);
});
