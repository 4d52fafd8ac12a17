import { beforeAll, describe, expect, it } from 'vitest';
import { DataSource } from 'typeorm';
import { SettingModule } from '../../../src';
import { refusal } from '../../support/client';
import { examples, type Host, PLATFORMS, startHost } from '../../support/host';
import { sql } from '../../support/sql';

const times = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));

describe.each(PLATFORMS)('the write path on %s', (platform) => {
  let host: Host;
  beforeAll(async () => {
    host = await startHost({ platform, imports: examples() });
  });

  it('saves nothing of a batch with three bad rows, and lists all three', async () => {
    const client = host.client();
    const refused = await refusal(
      client.createAll({ fine: '1', 'batch-picking-limit': '5000', 'rule-for-putaway': '[]', 'enable-x': 'maybe' }),
    );
    expect(refused.message).toBe('batch-picking-limit must be a number between 1 and 1000');
    expect(refused.violations).toMatchObject([
      { name: 'batch-picking-limit', index: 1, severity: 'BLOCKER' },
      { name: 'rule-for-putaway', index: 2, severity: 'BLOCKER' },
      { name: 'enable-x', index: 3, severity: 'BLOCKER' },
    ]);
    expect(await client.stored()).toEqual({});
    expect(host.errors()).toEqual([]);
  });

  it('reports a warning and saves', async () => {
    const saved = await host.client().create('batch-picking-limit', '600');
    expect(saved).toMatchObject({ value: '600', warnings: [{ severity: 'WARNING', name: 'batch-picking-limit' }] });
  });

  it('gives a row the revision that wrote it, and makes none for a write that changes nothing', async () => {
    const client = host.client();
    expect(await client.createAll({ a: '1', b: '1' })).toMatchObject([{ version: 1 }, { version: 1 }]);
    expect(await client.update('a', { value: '1' })).toMatchObject({ version: 1 });
    await client.batch([]);
    expect(await client.update('b', { value: '2', expectedVersion: 1 })).toMatchObject({ version: 2 });
    expect(await refusal(client.update('b', { value: '3', expectedVersion: 1 }))).toMatchObject({
      code: 'CONFLICT',
      violations: [{ code: 'STALE_VERSION', params: { expected: 1, actual: 2 } }],
    });
  });

  it('stores text exactly as written', async () => {
    const client = host.client();
    const values = { ' a/b: 창고 ': ' 007 \r\n"\\\t😀', empty: '', none: null, ['__proto__']: 'null' };
    await client.createAll(values);
    expect(await client.stored()).toEqual(values);
  });

  it('lets one write swap two names', async () => {
    const client = host.client();
    const [a, b] = await client.createAll({ a: '1', b: '2' });
    await client.batch([
      { cuFlag: 'M', id: a.id, name: 'b' },
      { cuFlag: 'M', id: b.id, name: 'a' },
    ]);
    expect([await client.stored(), await client.value('a')]).toEqual([{ a: '2', b: '1' }, '2']);
  });

  it('uses as many statements for 1,000 changes as for 10, and at most 8', async () => {
    const statementsFor = async (count: number) => {
      const client = host.client();
      const rows = await client.createAll(Object.fromEntries(times(count, (n) => [`s${n}`, '1'])));
      host.statements.length = 0;
      await client.batch(
        rows.map(({ id }: any, n: number) =>
          n % 2 ? { cuFlag: 'M', id, value: '2' } : { cuFlag: '+', name: `t${n}`, category: 'c' },
        ),
      );
      return host.statements.length;
    };
    const few = await statementsFor(10);
    expect(few).toSatisfy((count: number) => count > 0 && count <= 8);
    expect(await statementsFor(1000)).toBe(few);
  });

  it('finishes 40 writers on a pool of 5 whose validator queries through the pool', async () => {
    const pooled = await startHost({
      platform,
      typeorm: { poolSize: 5 },
      imports: [
        SettingModule.forFeature({
          inject: [DataSource],
          register: (registry, dataSource: DataSource) =>
            registry.registerValidator(/./, async () => ({
              valid: (await dataSource.query('SELECT pg_sleep(0.005)')).length === 1,
            })),
        }),
      ],
    });
    const one = pooled.client();
    await Promise.all(times(40, (n) => one.create(`s${n}`)));
    const apart = await Promise.all(times(40, () => pooled.client().create('s')));
    expect([(await one.list()).total, apart.length]).toEqual([40, 40]);
  });

  it('records each change in the history', async () => {
    const client = host.client();
    await client.create('a', '1');
    await client.update('a', { name: 'b', value: '2' });
    await client.delete('b');
    const columns = 'revision, action, name, previous_name, before_value, after_value';
    const rows = await sql(
      host.database,
      `SELECT ${columns} FROM setting_base_history WHERE domain_id = $1 ORDER BY 1`,
      [client.domain],
    );
    expect(rows.map(Object.values)).toEqual([
      [1, 'CREATE', 'a', null, null, '1'],
      [2, 'UPDATE', 'b', 'a', '1', '2'],
      [3, 'DELETE', 'b', null, '2', null],
    ]);
  });
});

describe('a validator that goes wrong', () => {
  let host: Host;
  let aborted = false;
  beforeAll(async () => {
    host = await startHost({
      options: { limits: { validatorTimeoutMs: 200 } },
      register(registry) {
        registry.registerValidator('throws', function leaky() {
          throw new Error('password=hunter2');
        });
        registry.registerValidator('silent', (() => undefined) as any);
        registry.registerValidator('unawaited', (() => ({ valid: Promise.resolve(false) })) as any);
        registry.registerValidator('bad-sql', async (_, { manager }) => ({
          valid: await manager!.query('SELECT hunter2'),
        }));
        registry.registerValidator(
          'hangs',
          (_, { signal }) => new Promise(() => signal!.addEventListener('abort', () => (aborted = true))),
        );
      },
    });
  });

  it.each(['throws', 'silent', 'unawaited', 'bad-sql', 'hangs'])(
    'refuses the write and shows no internals: %s',
    async (name) => {
      aborted = false;
      const client = host.client();
      const { body, text } = await client.post(
        `mutation { createSetting(setting: { name: "${name}", category: "c" }) { id } }`,
      );
      expect(body.errors[0].extensions.code).toBe('INTERNAL_SERVER_ERROR');
      expect(text).not.toMatch(/hunter2|stacktrace|SELECT/);
      expect(host.errors().join()).toContain(`for "${name}" in TestModule`);
      await client.create('next');
      expect(await client.stored()).toEqual({ next: null });
      expect(aborted).toBe(name === 'hangs');
    },
  );
});
