import fc from 'fast-check';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { type Client, Refusal } from '../../support/client';
import { startHost } from '../../support/host';
import { SEEDED, seeded } from '../../support/seeded';

const DEFAULTS: Record<string, number> = { low: 2, high: 6 };
const PARTNERS = ['p', 'q'];
const settings = [
  defineSetting({ name: 'low', schema: s.integer().lte('high'), default: DEFAULTS.low! }),
  defineSetting({ name: 'high', schema: s.integer(), default: DEFAULTS.high! }),
];

/** Values by "partner/name". A function that gives no rows stands for a refusal. */
type Rows = Map<string, string | null>;
const keyOf = (name: string, partner = '') => `${partner}/${name}`;
const overridesOf = (rows: Rows, name: string) => PARTNERS.filter((partner) => rows.has(keyOf(name, partner)));

function isValid(rows: Rows) {
  const inForce = (name: string, partner: string) =>
    Number(rows.get(keyOf(name, partner)) ?? rows.get(keyOf(name)) ?? DEFAULTS[name]);
  const sound = [...rows].every(([key, value]) => {
    const name = key.split('/')[1]!;
    return name in DEFAULTS ? value !== 'text' : rows.has(keyOf(name));
  });
  return sound && ['', ...PARTNERS].every((partner) => inForce('low', partner) <= inForce('high', partner));
}

const name = fc.constantFrom('low', 'high', 'x', 'y');
const value = fc.constantFrom('1', '3', '5', '7', 'text', null);
const partner = fc.constantFrom(...PARTNERS);
const level = fc.option(partner, { nil: undefined, freq: 2 });
const distinct = <T extends { name: string; partner?: string }>(item: fc.Arbitrary<T>) =>
  fc.uniqueArray(item, { selector: (given) => keyOf(given.name, given.partner), minLength: 1, maxLength: 3 });

interface World {
  client: Client;
  /** A copy to change. */
  rows: Rows;
  past: Rows[];
  idOf(this: void, name: string, partner?: string): string;
}
type Step = (world: World) => { call: Promise<unknown>; possible: boolean };

const step = <T>(
  label: string,
  given: fc.Arbitrary<T>,
  act: (given: T, world: World) => [Promise<unknown>, possible?: boolean],
) =>
  given.map((input): Step => {
    const run: Step = (world) => {
      const [call, possible = true] = act(input, world);
      return { call, possible };
    };
    return Object.assign(run, { toString: () => `${label} ${JSON.stringify(input)}` });
  });

/** Sets the row, and tells whether its being there was as the operation needs. */
const put = (rows: Rows, key: string, text: string | null, mustExist: boolean) => {
  const existed = rows.has(key);
  rows.set(key, text);
  return existed === mustExist;
};

const STEPS = [
  step('create', fc.record({ name, value }), (it, { client, rows }) => [
    client.create(it.name, it.value),
    put(rows, keyOf(it.name), it.value, false),
  ]),
  step('update', fc.record({ name, value }), (it, { client, rows }) => [
    client.update(it.name, { value: it.value }),
    put(rows, keyOf(it.name), it.value, true),
  ]),
  step('rename', fc.uniqueArray(name, { minLength: 2, maxLength: 2 }), ([from, to], { client, rows }) => {
    let possible = rows.has(keyOf(from!));
    for (const holder of ['', ...overridesOf(rows, from!)]) {
      possible = put(rows, keyOf(to!, holder), rows.get(keyOf(from!, holder)) ?? null, false) && possible;
      rows.delete(keyOf(from!, holder));
    }
    return [client.update(from!, { name: to }), possible];
  }),
  step('batch', distinct(fc.record({ name, value })), (items, { client, rows, idOf }) => {
    const patches = items.map((it) =>
      rows.has(keyOf(it.name))
        ? { cuFlag: 'M', id: idOf(it.name), value: it.value }
        : { cuFlag: '+', category: 'c', ...it },
    );
    for (const it of items) rows.set(keyOf(it.name), it.value);
    return [client.batch(patches)];
  }),
  step('delete', fc.array(name, { maxLength: 2 }), (names, { client, rows }) => [
    names.length === 1 ? client.ask(`mutation { deleteSetting(name: "${names[0]}") }`) : client.delete(...names),
    names.every((gone) => !rows.delete(keyOf(gone)) || overridesOf(rows, gone).length === 0),
  ]),
  step('override', fc.record({ name, partner, value }), (it, { client, rows, idOf }) => {
    const existed = !put(rows, keyOf(it.name, it.partner), it.value, false);
    return existed
      ? [client.overrides([{ cuFlag: 'M', id: idOf(it.name, it.partner), value: it.value }])]
      : [client.override({ id: idOf(it.name) }, it.partner, it.value), rows.has(keyOf(it.name))];
  }),
  step('delete override', fc.record({ name, partner }), (it, { client, rows, idOf }) => {
    rows.delete(keyOf(it.name, it.partner));
    return [client.deleteOverrides(idOf(it.name, it.partner))];
  }),
  step(
    'apply',
    distinct(fc.record({ name, partner: level, value, reset: fc.boolean() })),
    (items, { client, rows }) => {
      for (const it of items) {
        if (it.reset) rows.delete(keyOf(it.name, it.partner));
        else rows.set(keyOf(it.name, it.partner), it.value);
      }
      return [
        client.apply(
          items.map((it) => ({
            name: it.name,
            partnerDomainId: it.partner,
            ...(it.reset ? { reset: true } : { value: it.value }),
          })),
        ),
      ];
    },
  ),
  step('import', distinct(fc.record({ name, partner: level, value })), (items, { client, rows }) => {
    for (const it of items) rows.set(keyOf(it.name, it.partner), it.value);
    return [
      client.import(
        'a.csv',
        `name,value,partner\n${items.map((it) => [it.name, it.value, it.partner].join()).join('\n')}`,
      ),
    ];
  }),
  step('revert', fc.nat(), (far, { client, rows, past }) => {
    const toRevision = far % past.length;
    rows.clear();
    for (const [key, text] of past[toRevision]!) rows.set(key, text);
    return [client.revert({ toRevision })];
  }),
];

const EVERYTHING = `{ revision: settingRevision own: settings { items { id name value } }
  ${PARTNERS.map((id) => `${id}: partnerSettings(partnerDomain: { id: "${id}" }) { items { id name value } }`).join(' ')}
  exported: exportSettings(format: JSON) }`;

it('does what a small model does, over random sequences of every mutation', SEEDED, async () => {
  const first = await startHost({ settings });
  const hosts = [first, await startHost({ database: first.database, settings })];
  const verdicts = { accepted: 0, refused: 0 };

  const property = fc.asyncProperty(fc.array(fc.oneof(...STEPS), { minLength: 25, maxLength: 25 }), async (steps) => {
    const caller = first.client();
    const past: Rows[] = [new Map()];
    let ids = new Map<string, string>();
    for (const [n, run] of steps.entries()) {
      const client = caller.at(hosts[n % 2]!);
      const [before, rows] = [past.at(-1)!, new Map(past.at(-1))];
      const { call, possible } = run({
        client,
        rows,
        past,
        idOf: (...key) => ids.get(keyOf(...key)) ?? crypto.randomUUID(),
      });
      const accepted = await call.then(
        () => true,
        (error) => (error instanceof Refusal && error.code !== 'INTERNAL_SERVER_ERROR' ? false : Promise.reject(error)),
      );
      expect(accepted).toBe(possible && isValid(rows));
      verdicts[accepted ? 'accepted' : 'refused']++;

      const { revision, exported, ...lists } = (await client.post(EVERYTHING)).body.data;
      const stored = Object.entries<any>(lists).flatMap(([holder, { items }]) =>
        items.map((row: any) => ({ ...row, key: keyOf(row.name, holder.replace('own', '')) })),
      );
      const cached = JSON.parse(exported).map((row: any) => [keyOf(row.name, row.partnerDomainId ?? ''), row.value]);
      const expected = accepted ? rows : before;
      expect([new Map(stored.map((row) => [row.key, row.value])), new Map(cached)]).toEqual([expected, expected]);
      ids = new Map(stored.map(({ key, id }) => [key, id]));
      if (revision === past.length) past.push(expected);
      expect([revision, past.at(-1)]).toEqual([past.length - 1, expected]);
    }
  });
  await fc.assert(property, { ...seeded({ seed: 8, numRuns: 16 }), endOnFailure: true });
  expect(Math.min(verdicts.accepted, verdicts.refused)).toBeGreaterThan(50);
});
