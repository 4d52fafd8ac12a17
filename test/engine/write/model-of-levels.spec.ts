import fc from 'fast-check';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { type Client, Refusal } from '../../support/client';
import { startHost } from '../../support/host';
import { globally, OPERATOR } from '../../support/levels';
import { SEEDED, seeded } from '../../support/seeded';

const DEFAULTS = { low: '2', high: '6', size: '4' };
const KINDS = { low: 'site', high: 'site', size: 'user' };
type Name = keyof typeof DEFAULTS;
const NAMES = Object.keys(DEFAULTS) as Name[];
const settings = NAMES.map((name) =>
  defineSetting({
    name,
    global: true,
    overrideBy: KINDS[name],
    schema: name === 'low' ? s.integer().lte('high') : s.integer(),
    default: Number(DEFAULTS[name]),
  }),
);

/** By "level/name". */
type Rows = Map<string, { value: string; locked: boolean }>;
const OVERRIDES = ['site:x', 'site:y', 'user:x'];

const chainOf = (level: string) => ['global', 'domain', level].slice(0, { global: 1, domain: 2 }[level] ?? 3);

/** The highest lock, else the lowest value. */
function inForce(rows: Rows, level: string, name: Name) {
  const found = chainOf(level).flatMap((at) => rows.get(`${at}/${name}`) ?? []);
  return (found.find(({ locked }) => locked) ?? found.at(-1))?.value ?? DEFAULTS[name];
}

const isLockedAbove = (rows: Rows, level: string, name: string) =>
  chainOf(level)
    .slice(0, -1)
    .some((at) => rows.get(`${at}/${name}`)?.locked);

function isValid(rows: Rows) {
  const sound = [...rows].every(([key, { value, locked }]) => {
    const [level, name] = key.split('/') as [string, Name];
    return value !== 'text' && (!level.includes(':') || (level.startsWith(KINDS[name]) && !locked));
  });
  return (
    sound &&
    ['global', 'domain', ...OVERRIDES].every(
      (level) => Number(inForce(rows, level, 'low')) <= Number(inForce(rows, level, 'high')),
    )
  );
}

const levelInput = (level: string) => ({ kind: level.split(':')[0], id: level.split(':')[1] });

/** The place is the global level, or one of two domains. */
const step = fc.constantFrom(0, 1, 2).chain((place) => {
  const change = fc.record({
    name: fc.constantFrom(...NAMES, 'low', 'high'),
    at: fc.constantFrom(...(place === 0 ? ['global'] : ['domain', 'domain', 'x', 'x', 'x', 'y', 'user:x'])),
    value: fc.constantFrom('1', '3', '4', '5', '7', '9', '2', '6', 'text', undefined, undefined),
    locked: fc.constantFrom(undefined, undefined, false, true),
  });
  const placed = change.map(({ at, ...it }) => ({
    ...it,
    level: at === 'x' || at === 'y' ? (it.name === 'size' ? 'user:x' : `site:${at}`) : at,
    // Seldom on an override, where it can only be refused.
    locked: at === 'x' ? undefined : it.locked,
  }));
  return fc.record({
    place: fc.constant(place),
    route: fc.constantFrom('apply', 'apply', 'apply', 'import', 'revert'),
    changes: fc.uniqueArray(placed, { selector: ({ level, name }) => level + name, minLength: 1, maxLength: 2 }),
    far: fc.nat(),
  });
});
type Step = typeof step extends fc.Arbitrary<infer T> ? T : never;

/** Sends a step. Gives the rows that it would leave, and the keys that it writes a value or a lock to. */
function send({ place, route, changes, far }: Step, client: Client, past: Rows[], firstRevision: number) {
  const before = past.at(-1)!;
  const level = place === 0 ? 'level: { kind: "global" }' : '';
  const differs = (key: string, rows: Rows) =>
    rows.get(key)!.value !== before.get(key)?.value || (rows.get(key)!.locked && !before.get(key)?.locked);
  if (route === 'revert') {
    const rows = past[far % past.length]!;
    const call = client.ask(
      `mutation { revertSettings(toRevision: ${firstRevision + (far % past.length)} ${level}) { revision } }`,
    );
    return { call, rows, written: [...rows.keys()].filter((key) => differs(key, rows)), possible: true };
  }

  const rows = new Map(before);
  const written: string[] = [];
  let possible = true;
  const sent = changes.map(({ name, level: at, value = route === 'import' ? '5' : undefined, locked }) => {
    const [key, row] = [`${at}/${name}`, before.get(`${at}/${name}`)];
    const reset = value === undefined && locked === undefined;
    // Only a reset of a row that is there is taken at a level that its setting does not have.
    if (at.includes(':') && !at.startsWith(KINDS[name])) possible = false;
    if (reset) rows.delete(key);
    else if (value ?? row) {
      rows.set(key, { value: value ?? row!.value, locked: locked ?? row?.locked ?? false });
      const edits = route === 'apply' || differs(key, rows) || rows.get(key)!.locked !== row!.locked;
      if ((value !== undefined && edits) || differs(key, rows)) written.push(key);
    } else if (locked) possible = false;
    return { name, level: levelInput(at), value, locked, reset };
  });
  const csv = sent.map((it) => [it.name, it.value, it.level.kind, it.level.id, it.locked].join());
  const call =
    route === 'apply'
      ? client.apply(sent)
      : client.import('a.csv', ['name,value,levelKind,levelId,locked', ...csv].join('\n'));
  return { call, rows, written, possible };
}

const VIEWS = ['domain', ...OVERRIDES];
const EVERY_VIEW = `{ ${VIEWS.map((view, n) => {
  const { kind, id } = levelInput(view);
  return `v${n}: effectiveSettings(names: ${JSON.stringify(NAMES)}, minRevision: 0, level: { kind: "${kind}" ${id ? `id: "${id}"` : ''} }) { value }`;
}).join(' ')} }`;

it('does what a small model does, over random sequences of writes and locks at every level', SEEDED, async () => {
  const options = { levels: { site: {} } };
  const first = await startHost({ settings, options });
  const hosts = [first, await startHost({ database: first.database, settings, options })];
  const verdicts = { accepted: 0, refused: 0, locked: 0, forOthers: 0 };

  const property = fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 40 }), async (steps) => {
    const { revision: firstGlobal } = await first.settings.revert(0, globally);
    const clients = [0, 1, 2].map(() => first.client({ privileges: OPERATOR }));
    const pasts: Rows[][] = [[new Map()], [new Map()], [new Map()]];
    const seenIn = (place: number, changed?: [place: number, Rows]): Rows =>
      new Map([0, place].flatMap((at) => [...(changed?.[0] === at ? changed[1] : pasts[at]!.at(-1)!)]));

    for (const [n, next] of steps.entries()) {
      const { place } = next;
      const firstRevision = place === 0 ? firstGlobal : 0;
      const { call, rows, written, possible } = send(
        next,
        clients[place]!.at(hosts[n % 2]!),
        pasts[place]!,
        firstRevision,
      );
      const outcome = await call.catch((error) =>
        error instanceof Refusal && error.code === 'BAD_USER_INPUT' ? error : Promise.reject(error),
      );
      const pastLock = written.some((key) =>
        [seenIn(place), seenIn(place, [place, rows])].every((all) =>
          isLockedAbove(all, ...(key.split('/') as [string, string])),
        ),
      );
      const accepted = !(outcome instanceof Refusal);
      expect(accepted, JSON.stringify([next, outcome.message])).toBe(
        possible && !pastLock && [0, 1, 2].every((at) => isValid(seenIn(at, [place, rows]))),
      );
      verdicts[accepted ? 'accepted' : 'refused']++;
      if (pastLock) verdicts.locked++;
      if (outcome.violations?.[0]?.domainId) verdicts.forOthers++;
      if (accepted && outcome.revision === firstRevision + pasts[place]!.length) pasts[place]!.push(rows);

      for (const at of [1, 2]) {
        const { data } = (await clients[at]!.at(hosts[(n + at) % 2]!).post(EVERY_VIEW)).body;
        expect(Object.values<any>(data).map((view) => view.map(({ value }: any) => value))).toEqual(
          VIEWS.map((view) => NAMES.map((name) => inForce(seenIn(at), view, name))),
        );
      }
    }
    for (const { domain } of clients) await first.settings.removeDomain(domain);
  });
  await fc.assert(property, { ...seeded({ seed: 8, numRuns: 10 }), endOnFailure: true });
  expect(Math.min(verdicts.accepted, verdicts.refused)).toBeGreaterThan(50);
  expect(
    Math.min(verdicts.locked, verdicts.forOthers),
    'The run met too few rare cases. With another SEED, raise RUNS',
  ).toBeGreaterThan(3);
});
