import { expect, it } from 'vitest';
import { DataSource } from 'typeorm';
import { defineSetting, s } from '../../../src';
import { startHost } from '../../support/host';
import { applyAll, range, usersOf } from '../../support/large';
import { sql } from '../../support/sql';

const theme = defineSetting({ name: 'theme', schema: s.text(), overrideBy: 'user' });
const acme = { domain: 'acme' };

const rowsRead = (plan: any): number =>
  (plan.Plans ?? []).reduce(
    (sum: number, part: any) => sum + rowsRead(part),
    plan['Relation Name'] ? (plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0)) * plan['Actual Loops'] : 0,
  );

const STATISTICS = ['fresh', 'from before the domain was written'];

it.each(STATISTICS)(
  'reads little more than a page of a long history, with statistics that are %s',
  async (statistics) => {
    const { app, settings, database } = await startHost({ settings: [theme], options: { graphql: false } });
    for (const table of ['setting_base_history', 'setting_base_level_history'])
      await sql(database, `ALTER TABLE ${table} SET (autovacuum_enabled = false)`);
    if (statistics.startsWith('from before')) {
      await applyAll(settings, 'other', [
        ...usersOf('theme', 2000),
        ...range(2000).map((n) => ({ name: `n${n}`, value: '1' })),
      ]);
      await sql(database, 'ANALYZE');
    }
    await settings.apply(
      [
        { name: 'rare', value: '1' },
        { name: 'rare', value: '2', partnerDomainId: 'p' },
      ],
      acme,
    );
    const changes = [...usersOf('theme', 5000), ...range(5000).map((n) => ({ name: `n${n}`, value: '1' }))];
    await applyAll(settings, 'acme', changes, 5000);
    if (statistics === 'fresh') await sql(database, 'ANALYZE');
    let asked: any;
    app.get(DataSource).subscribers.push({ beforeQuery: (event) => void (asked = event) });

    for (const [request, length] of [
      [{}, 50],
      [{ after: '2.100' }, 50],
      [{ name: 'theme' }, 50],
      [{ name: 'theme', after: '2.100' }, 50],
      [{ name: 'rare' }, 2],
      [{ partner: 'p' }, 1],
      [{ name: 'theme', level: { kind: 'user', id: 'u7' } }, 1],
    ] as const) {
      expect((await settings.history({ ...acme, ...request })).items).toHaveLength(length);
      const [explained] = await sql(database, `EXPLAIN (ANALYZE, FORMAT JSON) ${asked.query}`, asked.parameters);
      expect.soft([request, rowsRead(explained['QUERY PLAN'][0].Plan) < 500]).toEqual([request, true]);
    }
  },
);
