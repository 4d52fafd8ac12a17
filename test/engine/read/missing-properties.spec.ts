import { firstValueFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { defineSetting, s, type Schema } from '../../../src';
import { refusal } from '../../support/client';
import { startHost } from '../../support/host';

const encryptionKeys = [{ id: 'k', key: Buffer.alloc(32, 'k') }];
const host = s.text().required();
const port = s.integer().required();

/** Two builds at once. The old one stores the text, and the new one has the schema. */
async function deploy(text: string, schema: Schema, more: object = {}) {
  const options = { encryptionKeys };
  const secret = 'secret' in more;
  const old = await startHost({ options, settings: [defineSetting({ name: 'smtp', schema: s.text(), secret })] });
  const client = old.client();
  await client.set('smtp', text);
  const setting = defineSetting({ name: 'smtp', schema, ...more });
  const next = await startHost({ database: old.database, options, settings: [setting] });
  const scope = { domain: client.domain };
  return { old, next, setting, scope, client: client.at(next), get: () => next.settings.get(setting, scope) };
}

it('takes a newly required property from the default, in every read, and stores nothing', async () => {
  const { old, next, setting, scope, client, get } = await deploy('{ "host": "a" }', s.object({ host, port }), {
    default: { host: 'localhost', port: 25 },
  });
  await client.at(old).set('smtp', '{"host":"b"}', 'globex');
  const whole = { host: 'a', port: 25 };
  expect([await get(), await firstValueFrom(next.settings.watch(setting, scope))]).toEqual([whole, whole]);
  expect(await client.effective('smtp', 'globex')).toMatchObject({
    typedValue: { host: 'b', port: 25 },
    value: '{"host":"b","port":25}',
    inheritedValue: '{ "host": "a" ,"port":25}',
  });
  expect(await next.settings.audit(scope)).toEqual([]);
  expect([await client.value('smtp'), await client.revision()]).toEqual(['{ "host": "a" }', 2]);
  expect((await refusal(client.set('smtp', '{"host":"c"}'))).violations).toMatchObject([
    { code: 'REQUIRED', path: ['port'] },
  ]);

  await client.set('smtp', '{"host":"c","port":1}');
  await client.revert({ toRevision: 1 });
  expect(await get()).toEqual(whole);
});

it.each([
  ['{}', { tls: { on: true, since: new Date(0) }, port: 25 }],
  ['{"tls":{},"port":1}', { tls: { on: true, since: new Date(0) }, port: 1 }],
  ['{"tls":{"on":false},"note":"}"}', { tls: { on: false, since: new Date(0) }, note: '}', port: 25 }],
])('completes %s at every depth, and leaves optional properties out', async (text, expected) => {
  const tls = s.object({ on: s.boolean().required(), since: s.datetime().required() }).required();
  const schema = s.object({
    tls,
    port,
    note: s.text(),
    wished: s.text().required({ severity: 'WARNING' }),
    maybe: s.text().sometimes().required(),
  });
  const fallback = { tls: { on: true, since: new Date(0) }, port: 25, note: 'n', wished: 'w', maybe: 'm' };
  expect(await (await deploy(text, schema, { default: fallback, secret: true })).get()).toEqual(expected);
});

it('completes what an old build saves that starts after the new one', async () => {
  const setting = defineSetting({
    name: 'smtp',
    schema: s.object({ host, port }),
    default: { host: 'localhost', port: 25 },
  });
  const next = await startHost({ settings: [setting] });
  const old = await startHost({
    database: next.database,
    settings: [defineSetting({ name: 'smtp', schema: s.object({ host }) })],
  });
  await old.settings.set('smtp', '{"host":"a"}', { domain: 'acme' });
  expect(await next.settings.get(setting, { domain: 'acme' })).toEqual({ host: 'a', port: 25 });
});

it('leaves the digits of a completed value as they were stored', async () => {
  const { client } = await deploy('{"id":1234567890123456789}', s.object({ id: s.json(), port }), {
    default: { port: 25 },
  });
  expect((await client.effective('smtp')).value).toBe('{"id":1234567890123456789,"port":25}');
});

it.each([
  ['no default', '{"host":"a"}', s.object({ host, port }), undefined, 'port'],
  ['a default without its parent', '{"relay":{}}', s.object({ relay: s.object({ port }) }), {}, 'relay.port'],
  ['an item of a list', '[{"host":"a"}]', s.array(s.object({ host, port })), [{ host: 'b', port: 1 }], '0.port'],
])('is not of its type with %s, until it is corrected', async (_, text, schema, fallback, place) => {
  const { next, scope, client, get } = await deploy(text, schema, { default: fallback });
  await expect(get()).rejects.toThrow(`it lacks the required property ${place}, which no default supplies`);
  expect(await client.effective('smtp')).toMatchObject({ value: text, typedValue: null });
  expect(await next.settings.audit(scope)).toMatchObject([{ code: 'REQUIRED', severity: 'BLOCKER' }]);
  await next.settings.reset('smtp', scope);
  expect(await get()).toEqual(fallback);
});
