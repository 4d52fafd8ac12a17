import fc from 'fast-check';
import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { defineSetting, s, type Schema, SettingError } from '../../../src';
import { type Client, Refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';
import { SEEDED, seeded } from '../../support/seeded';
import { isFaithful, isThere, obeys, type Spec } from '../../support/value-checker';

const optional = <T>(...values: T[]) => fc.constantFrom(undefined, ...values);
const required = fc.constantFrom(false, false, true);
const is = <T extends string>(type: T) => fc.constant(type);

const scalar: fc.Arbitrary<Spec> = fc.oneof(
  fc.record({ type: is('text'), required, min: optional(3), max: optional(20), prefix: optional(undefined, 'A') }),
  fc.record({ type: is('text'), required, format: fc.constantFrom('email', 'url', 'code') }),
  fc.record({ type: fc.constantFrom('integer', 'number'), required, min: optional(0, 2), max: optional(10) }),
  fc.oneof(
    fc.record({ type: is('boolean'), required }),
    fc.record({ type: is('select'), required, options: fc.constant(['A', 'on']) }),
  ),
);
const object = fc.record({ type: is('object'), required, parts: fc.record({ a: scalar, b: scalar }) });
const specs: fc.Arbitrary<Spec> = fc.oneof(
  { weight: 4, arbitrary: scalar },
  { weight: 2, arbitrary: fc.record({ type: is('array'), item: fc.oneof(scalar, object), max: optional(1) }) },
  { weight: 2, arbitrary: object },
  { weight: 1, arbitrary: fc.record({ type: is('address') }) },
);

function schemaOf(spec: Spec): Schema {
  const { min, max, format, prefix } = spec as any;
  let schema: Schema;
  if (spec.type === 'address') schema = s.rules({ 'address.city': 'required' });
  else if (spec.type === 'select') schema = s.select(spec.options);
  else if (spec.type === 'array') schema = s.array(schemaOf(spec.item));
  else if (spec.type === 'object') schema = s.object({ a: schemaOf(spec.parts.a!), b: schemaOf(spec.parts.b!) });
  else schema = s[spec.type]();
  if (spec.required) schema = schema.required();
  if (min !== undefined) schema = schema.min(min);
  if (max !== undefined) schema = schema.max(max);
  if (prefix) schema = schema.startsWith(prefix);
  return format === 'code' ? schema.regex(/^([A-Z]+-?)+$/) : format ? schema.rules(format) : schema;
}

const TEXTS: Record<string, string[]> = {
  email: ['ada@example.com', 'bob@example.org', '"a\nb"@example.com', 'ada\u200b@example.com'],
  url: ['https://example.com', 'https://other.test', 'https://example.com\\@other.test', 'https://example.com/\x1b'],
  code: ['AB-C', 'X', `${'A'.repeat(18)}!`],
  text: ['Ada', 'Alpha', 'xy', 'A'.repeat(21), ' ', '\u200b'],
  integer: ['2', '7', '10', '-1', '5000', '2.5', '9007199254740993'],
  number: ['2', '7.5', '0.1', '5000', '9007199254740993', '1e-400'],
  boolean: ['true', 'false', '1'],
  select: ['A', 'on', 'ON'],
  address: ['{"address":{"city":"Seoul"}}', '{}', '{"address":{}}', '{"address":null}', '{"address":{"city":""}}'],
};

/** Stored text that is right, or nearly. */
function textOf(spec: Spec, nested = false): fc.Arbitrary<string> {
  if (spec.type === 'array')
    return fc.array(textOf(spec.item, true), { maxLength: 2 }).map((items) => `[${items.join()}]`);
  if (spec.type === 'object') {
    const pair = (key: string) => textOf(spec.parts[key]!, true).map((text) => `"${key}":${text}`);
    return fc
      .constantFrom(['a', 'b'], ['a', 'b'], ['a'], ['b'], [], ['a', 'b', 'a'])
      .chain((keys) => fc.tuple(...keys.map(pair)).map((pairs) => `{${pairs.join()}}`));
  }
  const texts = TEXTS[(spec as any).format ?? spec.type]!;
  const quoted = nested && (spec.type === 'text' || spec.type === 'select');
  return fc
    .constantFrom(...texts, texts[0]!, ...(quoted ? [''] : []))
    .map((text) => (quoted ? JSON.stringify(text) : text));
}

function valueOf({ type }: Spec, text: string | null) {
  try {
    return type === 'text' || type === 'select' || text === null ? text : JSON.parse(text);
  } catch {
    return text;
  }
}

/** The settings that rules tie together. They stand beside the random ones. */
const RELATED: Record<string, [Spec, Schema, unknown]> = {
  low: [{ type: 'integer' }, s.integer().lte('high'), 2],
  high: [{ type: 'integer' }, s.integer(), 7],
  mode: [{ type: 'select', options: ['A', 'on'] }, s.select(['A', 'on']), 'A'],
  sender: [{ type: 'text', format: 'email' }, s.text().email().requiredIf('mode', 'on'), undefined],
};

interface Write {
  host: Host;
  client: Client;
  name: string;
  text: string | null;
  value: unknown;
  partner: string | undefined;
  number: number;
}

const rowOf = async ({ client, name }: Write) => (await client.list()).items.find((row: any) => row.name === name);
const scopeOf = ({ client, partner }: Write) => ({ domain: client.domain, partner });

const kindOf = (name: string) => ({ s3: 'site', s4: 'user' })[name] ?? 'partner';
const GLOBAL = { level: { kind: 'global' } };

const ROUTES: Record<string, (write: Write) => Promise<unknown>> = {
  create: ({ client, name, text }) => client.create(name, text),
  update: ({ client, name, text }) => client.update(name, { value: text }),
  async batch(write) {
    const id = (await rowOf(write))?.id;
    return write.client.batch([{ cuFlag: id ? 'M' : '+', id, name: write.name, category: 'c', value: write.text }]);
  },
  async rename({ client, name, text, partner }) {
    const draft = `draft-${await client.revision()}`;
    const row = await client.create(draft, partner ? null : text);
    if (partner) await client.override(row, partner, text);
    return client.update(draft, { name });
  },
  renameAway: async ({ client, name }) => client.update(name, { name: `away-${await client.revision()}` }),
  override: async (write) =>
    write.client.override((await rowOf(write)) ?? { id: 'none' }, write.partner ?? 'p', write.text),
  delete: ({ client, name }) => client.delete(name),
  async deleteOverrides({ client, partner = 'p' }) {
    return client.deleteOverrides(...(await client.listOverrides(partner)).items.slice(-1).map(({ id }: any) => id));
  },
  apply: ({ client, name, text, partner }) => client.set(name, text, partner),
  reset: ({ client, name, partner }) => client.apply([{ name, partnerDomainId: partner, reset: true }]),
  csv: ({ client, name, text, partner = '' }) =>
    client.import(
      'a.csv',
      `name,partnerDomainId,value\n${name},${partner},"${text === '' ? "'" : (text ?? '').replaceAll('"', '""')}"`,
    ),
  json: ({ client, name, text, partner }) =>
    client.import('a.json', JSON.stringify([{ name, partnerDomainId: partner, value: text }])),
  revert: async ({ client, name, number }) =>
    client.revert({ toRevision: number % ((await client.revision()) + 1), names: number % 2 ? [name] : undefined }),
  text: (write) => write.host.settings.set(write.name, write.text, scopeOf(write)),
  typed: (write) => write.host.settings.set(write.name, write.value as any, scopeOf(write)),
  level: ({ client, name, text, partner = 'p' }) =>
    client.apply([{ name, value: text, level: { kind: kindOf(name), id: partner } }]),
  lock: ({ client, name, text }) => client.apply([{ name, value: text, locked: true }]),
  unlock: ({ host, client, name, number }) =>
    host.settings.apply([{ name, locked: false }], number % 2 ? GLOBAL : { domain: client.domain }),
  global: ({ host, name, text, number }) => host.settings.set(name, text, { ...GLOBAL, locked: number % 3 === 0 }),
  resetGlobal: ({ host, name }) => host.settings.reset(name, GLOBAL),
  joined: (write) =>
    write.host.app
      .get(DataSource)
      .transaction((manager) => write.host.settings.set(write.name, write.text, { ...scopeOf(write), manager })),
};

const application = fc.array(specs, { minLength: 5, maxLength: 5 }).chain((random) => {
  const all: [string, Spec][] = [
    ...random.map((spec, n): [string, Spec] => [`s${n}`, spec]),
    ...Object.entries(RELATED).map(([name, [spec]]): [string, Spec] => [name, spec]),
  ];
  const write = fc.constantFrom(...all).chain(([name, spec]) =>
    fc.record({
      name: fc.constant(name),
      route: fc.constantFrom(...Object.keys(ROUTES)),
      text: fc.oneof({ weight: 5, arbitrary: textOf(spec) }, { weight: 1, arbitrary: fc.constantFrom('', '', null) }),
      partner: optional(undefined, 'p', 'q'),
      number: fc.nat(),
    }),
  );
  return fc.record({
    specs: fc.constant(new Map(all)),
    defaults: fc.tuple(...random.map((spec) => textOf(spec).map((text) => valueOf(spec, text)))),
    writes: fc.array(write, { minLength: 80, maxLength: 80 }),
  });
});

it('gives only values that obey their rules, whatever is written by whichever route', SEEDED, async () => {
  const outcomes = new Set<string>();
  await fc.assert(
    fc.asyncProperty(application, async ({ specs, defaults, writes }) => {
      const settings = Array.from(specs, ([name, spec], n) => {
        const [, schema = schemaOf(spec), fallback] = RELATED[name] ?? [
          spec,
          undefined,
          obeys(spec, defaults[n]) ? defaults[n] : undefined,
        ];
        return defineSetting({ name, schema, default: fallback, global: true, overrideBy: kindOf(name) });
      });
      const host = await startHost({ settings, options: { levels: { site: {} } } });
      const client = host.client();
      for (const { route, ...write } of writes) {
        const outcome = await ROUTES[route]!({
          ...write,
          host,
          client,
          value: valueOf(specs.get(write.name)!, write.text),
        }).then(
          () => 'accepted',
          (error) => (error instanceof Refusal || error instanceof SettingError ? 'refused' : Promise.reject(error)),
        );
        outcomes.add(`${route} ${outcome}`);

        for (const partner of [undefined, 'p', 'q', 'of a new domain']) {
          const domain = partner?.includes('new') ? 'new' : client.domain;
          const scope = { domain, partner, for: { site: partner, user: partner } };
          const snapshot = await host.settings.snapshot(scope);
          const read: Record<string, any> = {};
          const wrong: unknown[] = [];
          for (const setting of settings) {
            const value = (read[setting.name] = await host.settings.get(setting, scope));
            const right =
              value === undefined
                ? setting.default === undefined
                : obeys(specs.get(setting.name)!, value) && isFaithful(snapshot.text(setting)!, value);
            if (!right) wrong.push([specs.get(setting.name), snapshot.text(setting), value]);
          }
          if (read.low > read.high || (read.mode === 'on' && !isThere(read.sender))) wrong.push(read);
          expect(wrong, `after ${route} ${JSON.stringify(write)}, for ${partner}`).toEqual([]);
        }
      }
      expect(host.errors()).toEqual([]);
      await host.close();
    }),
    { ...seeded({ seed: 11, numRuns: 15 }), endOnFailure: true },
  );
  const routes = Object.keys(ROUTES);
  expect(routes.filter((route) => !outcomes.has(`${route} accepted`))).toEqual([]);
  expect(routes.filter((route) => !outcomes.has(`${route} refused`)).length).toBeLessThan(6);
});
