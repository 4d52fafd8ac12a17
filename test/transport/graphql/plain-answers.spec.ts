import { ClassSerializerInterceptor, type NestInterceptor } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { tap } from 'rxjs';
import { expect, it, vi } from 'vitest';
import { defineSetting, s } from '../../../src';
import { ADMIN } from '../../support/client';
import { startHost } from '../../support/host';
import { subscribe } from '../../support/socket';

/** The places in a value that hold anything but JSON and dates. */
function notPlain(value: any, path: string): string[] {
  if (typeof value === 'function') return [path];
  if (typeof value !== 'object' || value === null || value instanceof Date) return [];
  if (![Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value))) return [path];
  return Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([key, property]) =>
    'value' in property ? notPlain(property.value, `${path}.${key}`) : [`${path}.${key}`],
  );
}

it("calls no custom rule for a host's serializer", async () => {
  const check = vi.fn(async (text: string) => text.startsWith('a'));
  const host = await startHost({ settings: [defineSetting({ name: 'code', schema: s.text().custom(check) })] });
  expect(await host.client().ask('{ effectiveSettings { name } }')).toEqual([{ name: 'code' }]);
  expect(check).not.toHaveBeenCalled();
});

it("shows a host's interceptors plain data only, from every operation", async () => {
  class Tenant {
    password = 'tenant-password';
    constructor(readonly id: string) {}
    load = () => this;
  }
  const results = new Map<string, unknown>();
  const spy: NestInterceptor = {
    intercept: (execution, next) =>
      next.handle().pipe(tap((result) => results.set(execution.getArgByIndex(3).fieldName, result))),
  };
  const host = await startHost({
    bare: true,
    graphql: { subscriptions: { 'graphql-ws': true } },
    configure: (app) => app.useGlobalInterceptors(spy),
    options: {
      encryptionKeys: [{ id: 'a', key: Buffer.alloc(32) }],
      identify: () => ({ domain: new Tenant('acme'), user: new Tenant('ada'), privileges: ADMIN }),
      listPartners: () => [new Tenant('p')],
    },
    settings: [
      defineSetting({ name: 'n', schema: s.integer().custom(() => ({ valid: false, severity: 'WARNING' })) }),
      defineSetting({ name: 'key', schema: s.text(), secret: true, default: 'default-secret' }),
    ],
  });
  const client = host.client();
  const { id } = await client.create('n', '1');
  await client.update('n', { value: '2' });
  await client.batch([{ cuFlag: 'M', id, value: '3' }]);
  const override = await client.override({ id }, 'p', '4');
  await client.set('key', 'stored-secret');
  await client.import('a.csv', 'name,value\nn,5');
  await client.revert({ toRevision: 5 });
  await client.ask(`{
    effectiveSettings { typedValue overrideCount } settingRevision settingPartners { id } settingContext { canWrite }
    setting(name: "key") { id } settings { total } partnerSetting(name: "n", partnerDomainId: "p") { id }
    partnerSettings(partnerDomain: { id: "p" }) { total } settingHistory { next } auditSettings { code }
    mySettings { name } settingLevels(kind: "partner") { id } settingOverrides(name: "n") { next }
    settingSuggestions(name: "n") { value } exportSettings(format: CSV) }`);
  await client.deleteOverrides(override.id);
  await client.delete('n');
  await client.ask('mutation { deleteSetting(name: "key") }');

  const { schema } = host.app.get(GraphQLSchemaHost);
  const operations = [schema.getQueryType()!, schema.getMutationType()!].flatMap((type) =>
    Object.keys(type.getFields()),
  );
  expect([...results.keys()].sort()).toEqual(operations.sort());
  expect([...results].flatMap(([name, result]) => notPlain(result, name))).toEqual([]);
  expect(JSON.stringify([...results])).not.toMatch(/tenant-password|default-secret|stored-secret/);

  subscribe(client);
  await expect.poll(() => results.has('settingsChanged')).toBe(true);
  expect(Object.keys(results.get('settingsChanged')!)).toEqual([]);
});

it('gives whole answers through a serializer that excludes by default, with every key of a value', async () => {
  const options = { strategy: 'excludeAll' as const, excludePrefixes: ['_', 'has'] };
  const host = await startHost({
    configure: (app) => app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector), options)),
    settings: [
      defineSetting({ name: 'free', schema: s.json() }),
      defineSetting({ name: 'car', schema: s.object({ constructor: s.text() }) }),
    ],
  });
  const client = host.client();
  const text = '{"constructor":"x","__proto__":{"a":1},"_b":2}';
  await client.set('free', text);
  const { typedValue, hasValue } = await client.effective('free');
  expect([JSON.stringify(typedValue), hasValue]).toEqual([text, true]);
  expect(Object.keys((await client.effective('car')).definition.schema.properties)).toEqual(['constructor']);
});

it('fills the fields that a query asks for through aliases and fragments', async () => {
  const client = (
    await startHost({ settings: [defineSetting({ name: 'n', schema: s.integer(), default: 1 })] })
  ).client();
  await client.set('n', '2', 'p');
  const query = `{ effectiveSettings { ... { ...Typed } } }
    fragment Typed on EffectiveSetting { typed: typedValue ... on EffectiveSetting { overrideCount } }`;
  expect(await client.ask(query)).toEqual([{ typed: 1, overrideCount: 1 }]);
});
