import { expect, it } from 'vitest';
import { DataSource } from 'typeorm';
import { defineSetting, s } from '../src';
import { startHost } from './support/host';
import { applyAll, range, usersOf } from './support/large';
import { sql } from './support/sql';

const theme = defineSetting({ name: 'theme', schema: s.text(), overrideBy: 'user' });
const acme = { domain: 'acme' };

const rowsRead = (plan: any): number =>
  (plan.Plans ?? []).reduce(
    (sum: number, part: any) => sum + rowsRead(part),
    plan['Relation Name'] ? (plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0)) * plan['Actual Loops'] : 0,
  );

it('reads little more than a page of a long history, for a common name, a rare name and a level', async () => {
  const { app, settings, database } = await startHost({ settings: [theme], options: { graphql: false } });
  await settings.apply(
    [
      { name: 'rare', value: '1' },
      { name: 'rare', value: '2', partnerDomainId: 'p' },
    ],
    acme,
  );
  await applyAll(
    settings,
    'acme',
    [...usersOf('theme', 5000), ...range(5000).map((n) => ({ name: `n${n}`, value: '1' }))],
    5000,
  );
  await sql(database, 'ANALYZE');
  let asked: any;
  app.get(DataSource).subscribers.push({ beforeQuery: (event) => void (asked = event) });

  for (const [request, length] of [
    [{}, 50],
    [{ name: 'theme' }, 50],
    [{ name: 'theme', after: '2.100' }, 50],
    [{ name: 'rare' }, 2],
    [{ partner: 'p' }, 1],
    [{ name: 'theme', level: { kind: 'user', id: 'u7' } }, 1],
  ] as const) {
    expect((await settings.history({ ...acme, ...request })).items).toHaveLength(length);
    const [explained] = await sql(database, `EXPLAIN (ANALYZE, FORMAT JSON) ${asked.query}`, asked.parameters);
    expect([request, rowsRead(explained['QUERY PLAN'][0].Plan) < 500]).toEqual([request, true]);
  }
});
