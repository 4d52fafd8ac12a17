import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingSuggestContext } from '../../../src';
import { ADMIN, refusal } from '../../support/client';
import { createDatabase } from '../../support/database';
import { examples, type Host, startHost } from '../../support/host';
import { EACH_API } from '../../support/levels';
import { sql } from '../../support/sql';

const bin = s.text().exists({ table: 'bins', column: 'code', scope: 'domain_id', where: { active: true } });
const slowBin = s.text().exists({ table: 'slow_bins', column: 'code', scope: 'global' });
const echo = (search: string, { domain, user, limit }: SettingSuggestContext) => [
  { value: search, label: `${domain.id} ${user?.id} ${limit}`, password: 'kept on the server' },
];
const signals: AbortSignal[] = [];
const settings = [
  defineSetting({ name: 'bin', schema: bin, suggest: true }),
  defineSetting({ name: 'bins', schema: s.array(bin), suggest: true }),
  defineSetting({ name: 'slow-bin', schema: slowBin, suggest: true }),
  defineSetting({ name: 'echo', schema: s.text(), suggest: echo, global: true, overrideBy: 'user' }),
  defineSetting({ name: 'guarded', schema: s.text(), suggest: echo, privileges: { write: 'bins:admin' } }),
  defineSetting({ name: 'many', schema: s.text(), suggest: () => Array.from({ length: 500 }, (_, n) => `${n}`) }),
  defineSetting({
    name: 'stuck',
    schema: s.text(),
    suggest: (_, { signal }) => new Promise(() => signals.push(signal)),
  }),
  defineSetting({ name: 'broken', schema: s.text(), suggest: () => Promise.reject(new Error('password hunter2')) }),
  defineSetting({ name: 'theirs', schema: s.text(), suggest: (_, { partnerDomain }) => [`${partnerDomain?.id}`] }),
  defineSetting({ name: 'plain', schema: s.text() }),
];

let host: Host;
beforeAll(async () => {
  const database = await createDatabase();
  await sql(
    database,
    `CREATE TABLE all_bins (domain_id text, code text, active boolean DEFAULT true);
     CREATE VIEW bins AS SELECT * FROM all_bins WHERE current_setting('app.tenant') <> '';
     CREATE VIEW slow_bins AS SELECT pg_sleep(30)::text AS code;
     INSERT INTO all_bins VALUES ('acme', 'DOCK-A', true), ('acme', 'A-1', true), ('acme', 'A-1', true), ('acme', 'A_2', true),
       ('acme', '100%', true), ('acme', 'A\\9', true), ('acme', 'A-old', false), ('globex', 'A-theirs', true)`,
  );
  host = await startHost({
    database,
    settings,
    imports: examples(),
    options: {
      rest: true,
      limits: { suggestTimeoutMs: 1000 },
      onTransaction: (manager, { domain }) => manager.query(`SELECT set_config('app.tenant', $1, true)`, [domain.id]),
    },
  });
});

describe.each(EACH_API)('over %s', (_, api) => {
  const ask = (args: object, identity: object = {}) =>
    api(host.client({ domain: { id: 'acme' }, ...identity })).ask('settingSuggestions', args);
  const values = async (args: object, identity?: object) => (await ask(args, identity)).map(({ value }: any) => value);

  it("searches the rows that the exists rule would find, in the caller's domain", async () => {
    const found = await values({ name: 'bin', search: 'a' });
    expect([found.slice(0, 3).toSorted(), found.slice(3)]).toEqual([['A-1', 'A\\9', 'A_2'], ['DOCK-A']]);
    expect(await values({ name: 'bins', search: 'dock' })).toEqual(['DOCK-A']);
    expect(await values({ name: 'bin', limit: 2 })).toHaveLength(2);
    expect(await values({ name: 'bin' }, { domain: { id: 'globex' } })).toEqual(['A-theirs']);
  });

  it('takes every character of the search as text', async () => {
    const found = await Promise.all(['%', '_', '\\', "'", '\0'].map((search) => values({ name: 'bin', search })));
    expect(found).toEqual([['100%'], ['A_2'], ['A\\9'], [], []]);
  });

  it("gives the function the caller, and the client only each choice's value and label", async () => {
    expect(await ask({ name: 'echo', search: 'x' })).toEqual([{ value: 'x', label: 'acme u-alice 20' }]);
    expect(await values({ name: 'theirs' }, { partnerDomain: { id: 'globex' } })).toEqual(['globex']);
    expect([await ask({ name: 'plain' }), await ask({ name: 'no-such' })]).toEqual([[], []]);
  });

  it('limits their number', async () => {
    const counts = [undefined, 3, 100_000].map(
      async (limit) => (await ask({ name: 'many', ...(limit && { limit }) })).length,
    );
    expect(await Promise.all(counts)).toEqual([20, 3, 100]);
    expect((await refusal(ask({ name: 'many', limit: 0 }))).code).toBe('BAD_USER_INPUT');
  });

  it('serves only those who may write the setting at some level', async () => {
    const partnerDomain = { id: 'globex' };
    const outcomes = [
      ['bin', { privileges: ['setting:query'] }],
      ['bin', { privileges: ['setting:query', 'setting:own:user'] }],
      ['bin', { privileges: ['setting:global'] }],
      ['echo', { partnerDomain }],
      ['guarded', {}],
      ['guarded', { privileges: [...ADMIN, 'bins:admin'] }],
      ['bin', { partnerDomain }],
      ['echo', { privileges: ['setting:own:user'] }],
      ['echo', { privileges: ['setting:global'] }],
    ].map(([name, identity]) =>
      ask({ name }, identity as object).then(
        () => 'served',
        ({ code }) => code,
      ),
    );
    expect(await Promise.all(outcomes)).toEqual([...Array(5).fill('FORBIDDEN'), ...Array(4).fill('served')]);
  });

  it("keeps a failure's cause in the log", async () => {
    expect((await refusal(ask({ name: 'broken' }))).message).not.toContain('hunter2');
    expect(host.errors()).toEqual([expect.stringContaining('hunter2')]);
  });

  it("offers the example's locations, which its validator still checks", async () => {
    const demo = { domain: { id: 'demo' } };
    expect(await values({ name: 'default-location', search: 'a-01' }, demo)).toEqual(['A-01-01', 'A-01-02']);
    expect(await values({ name: 'default-location', search: '%' }, demo)).toEqual([]);
    expect(await values({ name: 'default-location' })).toEqual([]);
    expect((await refusal(host.client(demo).set('default-location', 'A-01'))).code).toBe('BAD_USER_INPUT');
  });
});

it('limits their time, and stops the work', async () => {
  const ask = (name: string) => refusal(host.client().ask(`{ settingSuggestions(name: "${name}") { value } }`));
  for (const { code, message } of await Promise.all([ask('stuck'), ask('slow-bin')]))
    expect([code, message]).toEqual(['SERVICE_UNAVAILABLE', expect.stringContaining('limits.suggestTimeoutMs')]);
  expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
  const sleeping = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`;
  await expect.poll(() => sql(host.database, sleeping)).toEqual([]);
});

it.each([
  [{ schema: s.text(), suggest: true }, 'the table of an exists rule, and it has none'],
  [{ schema: s.text(), suggest: 'bins' as never }, 'must be a function, or true'],
  [{ schema: s.image(), suggest: echo }, 'cannot have suggestions'],
])('does not start with suggestions that cannot work (%#)', async (definition, reason) => {
  await expect(startHost({ settings: [defineSetting({ name: 'a', ...definition })] })).rejects.toThrow(reason);
});
