import { randomUUID } from 'node:crypto';
import { type CallHandler, Controller, type ExecutionContext, Post, Req, Scope } from '@nestjs/common';
import { APP_GUARD, REQUEST } from '@nestjs/core';
import { map, timeout } from 'rxjs';
import request, { type Test } from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, SettingModule } from '../../../src';
import { ADMIN, refusal } from '../../support/client';
import { type Host, type HostOptions, identify, PLATFORMS, startHost } from '../../support/host';
import { RestClient } from '../../support/rest';

const limit = defineSetting({ name: 'limit', schema: s.integer().between(1, 100), default: 1 });
const settings = [
  limit,
  defineSetting({ name: 'price', schema: s.number(), privileges: { read: 'price:read' } }),
  defineSetting({ name: 'ratio', schema: s.number() }),
  defineSetting({ name: 'title', schema: s.text() }),
  defineSetting({ name: 'since', schema: s.datetime() }),
  defineSetting({ name: 'box', schema: s.object({ width: s.integer().required() }) }),
  defineSetting({ name: 'free', schema: s.json() }),
];
const BODY_BYTES = 300_000;
const options = { rest: true, graphql: false, limits: { bodyBytes: BODY_BYTES } };

describe.each(PLATFORMS)('REST on %s', (platform) => {
  const start = (more: HostOptions = {}) => startHost({ platform, settings, options, ...more });
  let host: Host;
  beforeAll(async () => void (host = await start()));
  const newCaller = () => new RestClient(host.client());

  it('sets, reads and resets one value, at either level', async () => {
    const rest = newCaller();
    const partner = { kind: 'partner', id: 'p/1' };
    await rest.put('limit', { value: '50', comment: 'Why', expectedVersion: 0 });
    await rest.put('limit', { typedValue: 60 }, partner);
    await rest.ask('post', '/changes', { changes: [{ name: 'title', value: 'x' }] }, partner);
    expect(await rest.put('limit', { typedValue: 0, dryRun: true })).toMatchObject({
      applied: false,
      violations: [{ code: 'BETWEEN' }],
    });
    expect(await rest.get('/values/limit', { kind: 'domain' })).toMatchObject({ name: 'limit', typedValue: 50 });
    expect(await rest.get('/values', { names: 'title,limit,unknown', ...partner })).toMatchObject({
      revision: 3,
      items: [{ value: 'x' }, { value: '60', source: 'PARTNER' }],
    });

    const reset = (query: object) => rest.ask('delete', '/values/limit', undefined, query);
    expect(await refusal(reset({ expectedVersion: 7 }))).toMatchObject({ status: 409, code: 'CONFLICT' });
    expect(await reset({ dryRun: true })).toMatchObject({ applied: false });
    await reset({ ...partner, comment: 'Back' });
    expect((await rest.get('/values/limit', partner)).value).toBe('50');
    await reset({ expectedVersion: 1 });
    expect(await rest.get('/values/limit')).toMatchObject({ typedValue: 1, source: 'DEFAULT' });
    expect((await rest.get('/history')).items.map(({ comment }: any) => comment)).toEqual([
      null,
      'Back',
      null,
      null,
      'Why',
    ]);
    expect(await refusal(rest.get('/values/unknown'))).toMatchObject({ status: 404, code: 'NOT_FOUND' });
    expect(await refusal(rest.get('/values/price'))).toMatchObject({ status: 403, code: 'FORBIDDEN' });
  });

  it.each([
    'a/b',
    '/a//b/',
    'a.b.json',
    'a b',
    '피킹 한도',
    '100%',
    'a%2Fb',
    'a,b',
    'a?b#c;d+e',
    '__proto__',
    '한'.repeat(255),
  ])('takes the name %s in a path', async (name) => {
    const rest = newCaller();
    const path = `/values/${encodeURIComponent(name)}`;
    expect((await rest.put(name, { value: '1' })).changes).toMatchObject([{ name }]);
    expect(await rest.get(path)).toMatchObject({ name, value: '1' });
    // Some proxies decode a slash.
    expect(await rest.get(path.replaceAll('%2F', '/'))).toMatchObject({ name });
    expect((await rest.get('/values', { names: name })).items).toMatchObject([{ name }]);
    expect((await rest.ask('delete', path)).changes).toMatchObject([{ name, action: 'DELETE' }]);
  });

  it('stores a typedValue as code would, and never a rounded one', async () => {
    const rest = newCaller();
    const stored = async (name: string, json: string) =>
      (await rest.put(name, `{"typedValue":${json}}`)).changes[0].after;
    expect(await stored('limit', '5.0')).toBe('5');
    expect(await stored('box', '{ "width": 2 }')).toBe('{"width":2}');
    expect(await stored('since', '"2026-03-01T10:00:00+09:00"')).toBe('2026-03-01T01:00:00.000Z');
    expect(await stored('free', '{"__proto__":"a"}')).toBe('{"__proto__":"a"}');
    expect(await stored('free', '{"id":1234567890123456789}')).toBe('{"id":1234567890123456789}');
    expect(await stored('free', '"text"')).toBe('"text"');
    expect(await stored('ratio', '0.12345678901234567890123')).toBe('0.12345678901234567890123');
    expect([await stored('limit', 'null'), await stored('plain', '"text"')]).toEqual([null, 'text']);
    for (const [name, json, code] of [
      ['limit', '"5"', 'TYPE'],
      ['limit', '5.00000000000000000001', 'TYPE'],
      ['title', '12345678901234567890123', 'TYPE'],
      ['box', '{"width":1,"width":2}', 'DUPLICATE_KEY'],
      ['box', '{"width":1,"depth":2}', 'UNKNOWN_KEY'],
      ['ratio', '1234567890123456789', 'PRECISION'],
      ['free', `${'['.repeat(50_000)}${']'.repeat(50_000)}`, 'LIMIT'],
      ['plain', '5', 'SHAPE'],
    ]) {
      expect((await refusal(stored(name!, json!))).violations, `${name} ${json!.slice(0, 40)}`).toMatchObject([
        { code },
      ]);
    }
  });

  describe.each(['/values', '/values/limit'])('the ETag of %s', (path) => {
    const ask = (rest: RestClient, etag = '', query = {}) =>
      rest.send('get', path, (call) => call.query(query).set('if-none-match', etag));

    it('gives 304 on any instance until something changes', async () => {
      const client = host.client();
      const rest = new RestClient(client);
      await rest.put('limit', { value: '2' });
      const { etag, 'cache-control': caching } = (await ask(rest)).headers;
      const elsewhere = new RestClient(client.at(await start({ database: host.database })));
      const answers = [await ask(rest, etag), await ask(rest, `"other", W/${etag}`), await ask(elsewhere, etag)];
      expect(answers.map(({ status, text, headers }) => [status, text, headers.etag])).toEqual(
        Array(3).fill([304, '', etag]),
      );
      expect(caching).toBe('private, no-cache');

      const { revision } = await rest.put('limit', { value: '3' });
      expect([(await ask(rest, etag)).status, (await ask(elsewhere, etag, { minRevision: revision })).status]).toEqual([
        200, 200,
      ]);
    });

    it('does not hold for another domain, level, privilege or build', async () => {
      const client = host.client();
      const { etag } = (await ask(new RestClient(client))).headers;
      const deployed = await start({
        database: host.database,
        settings: [defineSetting({ ...limit, default: 2 }), ...settings.slice(1)],
      });
      const others = [
        host.client(),
        client.but({ partnerDomain: { id: 'p' } }),
        client.but({ privileges: ['setting:query'] }),
        client.but({ privileges: [...ADMIN, 'price:read'] }),
        client.at(deployed),
      ];
      for (const other of others) expect((await ask(new RestClient(other), etag)).status).toBe(200);
      expect((await ask(new RestClient(client.but({ privileges: [] })), etag)).status).toBe(403);
    });
  });

  const json = (text: string | Buffer) => (call: Test) =>
    call
      .type('json')
      .serialize((same) => same)
      .send(text);
  it.each<[string, string, (call: Test) => Test, string]>([
    ['put', '/values/limit', json('{"value": "hunter2'), 'not valid JSON'],
    ['put', '/values/limit', json(''), 'not valid JSON'],
    ['put', '/values/limit', json('[]'), 'must be an object'],
    ['put', '/values/limit', json('null'), 'must be an object'],
    ['put', '/values/limit', json('{}'), 'needs "value" (text) or "typedValue"'],
    ['put', '/values/limit', json('{"value":5}'), 'typedValue'],
    ['put', '/values/limit', json('{"value":"5","typedValue":5}'), 'not both'],
    ['put', '/values/limit', json('{"value":"5","value":"6"}'), '"value" stands twice'],
    ['put', '/values/limit', json('{"value":"5","dryrun":true}'), 'unknown field "dryrun"'],
    ['put', '/values/limit', json('{"value":"5","__proto__":{}}'), 'unknown field "__proto__"'],
    ['put', '/values/limit', json('{"value":"5","dryRun":"true"}'), 'true or false'],
    ['put', '/values/limit', json('{"value":"5","expectedVersion":1.5}'), 'whole number'],
    ['put', '/values/title', json(Buffer.from('{"value":"caf\xe9"}', 'latin1')), 'UTF-8'],
    ['put', '/values/title', json('{"value":"\\u0000"}'), 'NUL'],
    ['put', '/values/a%00', json('{"value":"1"}'), 'NUL'],
    ['put', '/values/title', json(`{"value":"${'x'.repeat(BODY_BYTES)}"}`), 'limits.bodyBytes'],
    ['put', '/values/title', (call) => (call.type('json').write(' '.repeat(BODY_BYTES + 1)), call), 'limits.bodyBytes'],
    ['put', '/values/limit', (call) => call.type('form').send('value=5'), 'Content-Type'],
    [
      'put',
      '/values/limit',
      (call) => call.type('application/json; charset=utf-16').send('{"value":"5"}'),
      'Content-Type',
    ],
    ['put', '/values/limit', (call) => call.set('if-match', '"1"').send({ value: '5' }), 'expectedVersion'],
    ['put', '/values/limit?dryRun=true', json('{"value":"5"}'), 'unknown parameter "dryRun"'],
    ['put', '/values/limit?partnerDomainId=p', json('{"value":"5"}'), 'unknown parameter'],
    ['put', '/values/limit?id=p', json('{"value":"5"}'), 'kind=partner&id='],
    ['put', '/values/limit?kind=partner', json('{"value":"5"}'), 'kind=partner&id='],
    ['put', '/values/limit?kind=partner&id=', json('{"value":"5"}'), 'partner id'],
    ['put', '/values/limit?kind=site&id=p', json('{"value":"5"}'), 'no kind of override "site"'],
    ['put', '/values/limit?kind=partner&id=p&id=q', json('{"value":"5"}'), '"id" twice'],
    ['delete', '/values/limit', json('{"dryRun":true}'), 'takes no body'],
    ['delete', '/values/limit?dryRun=yes', (call) => call, 'true or false'],
    ['post', '/changes', json('{}'), 'needs the field "changes"'],
    ['post', '/changes', json('{"changes":[null]}'), '"changes[0]" must be an object'],
    ['post', '/changes', json('{"changes":[{"name":"a","valu":"1"}]}'), '"changes[0]" has the unknown field "valu"'],
    ['post', '/revert', json('{"toRevision":"1"}'), 'whole number'],
    ['post', '/revert', json('{"toRevision":9}'), 'no revision 9'],
    ['post', '/import', json('{"fileName":"a.csv","contentBase64":"%%"}'), 'not base64'],
    ['get', '/values?minRevision=1e3', (call) => call, 'whole number'],
    ['get', '/history?limit=0', (call) => call, 'from 1 to 1000'],
    ['get', '/export?format=pdf', (call) => call, 'CSV or JSON'],
  ])('refuses bad input with a 400 of its own: %s %s (%#)', async (method, path, prepare, message) => {
    const rest = newCaller();
    const { status, body } = await rest.send(method as 'put', path, prepare);
    expect([status, body]).toMatchObject([400, { code: 'BAD_USER_INPUT', message: expect.stringContaining(message) }]);
    expect([JSON.stringify(body).includes('hunter2'), await rest.get('/revision'), host.errors()]).toEqual([
      false,
      { revision: 0 },
      [],
    ]);
  });

  it('takes no write that a foreign page could send without a preflight', async () => {
    const rest = newCaller();
    await rest.put('limit', { value: '2' });
    const bodies = {
      '/changes': { changes: [{ name: 'limit', value: '3' }] },
      '/revert': { toRevision: 0 },
      '/import': { fileName: 'a.csv', contentBase64: btoa('name,value\nlimit,3') },
    };
    const types = [
      'text/plain',
      'text/plain; application/json',
      'application/x-www-form-urlencoded',
      'multipart/form-data; boundary=a',
      undefined,
    ];
    for (const [path, body] of Object.entries(bodies)) {
      for (const type of types) {
        const bytes = Buffer.from(JSON.stringify(body));
        const { status } = await rest.send('post', path, (call) =>
          type ? call.type(type).send(bytes) : call.send(bytes),
        );
        expect(status).toBe(400);
      }
    }
    expect(await rest.get('/revision')).toEqual({ revision: 1 });
  });

  it("is not bound by the host's limit on bodies, and leaves the host's routes their parsers", async () => {
    @Controller('settings')
    class OwnController {
      @Post(['own', 'changes-of-mine'])
      echo(@Req() { body }: any) {
        return body;
      }
    }
    const own = await start({
      bare: true,
      bodyBytes: 1000,
      controllers: [OwnController],
      options: { rest: { path: 'settings' } },
    });
    await new RestClient(own.client(), '/settings').put('title', { value: 'x'.repeat(200_000) });
    for (const path of ['own', 'changes-of-mine'])
      await request(own.url).post(`/settings/${path}`).send({ a: 1 }).expect(201, { a: 1 });
  });

  it("keeps its answers' form under the host's interceptors, and shows its guards the true content type", async () => {
    const types: string[] = [];
    class ScopedGuard {
      canActivate(execution: ExecutionContext) {
        return types.push(execution.switchToHttp().getRequest().headers['content-type']) > 0;
      }
    }
    const intercept = (_: unknown, next: CallHandler) =>
      next.handle().pipe(
        timeout(10_000),
        map((data) => ({ data })),
      );
    const wrapped = await start({
      providers: [{ provide: APP_GUARD, useClass: ScopedGuard, scope: Scope.REQUEST }],
      configure: (app) => app.useGlobalInterceptors({ intercept }),
    });
    const rest = new RestClient(wrapped.client());
    await rest.put('limit', { typedValue: 2 });
    expect([types[0], (await rest.get('/values/limit')).value]).toEqual(['application/json', '2']);
  });

  it('is off unless asked for, and stands beside the factory of forRootAsync', async () => {
    await request((await start({ options: {} })).url)
      .get('/settings/api/openapi.json')
      .expect(404);
    const root = SettingModule.forRootAsync({
      graphql: false,
      rest: { path: '/config/' },
      useFactory: () => ({ identify }),
    });
    await new RestClient((await start({ root: [root] })).client(), '/config').put(randomUUID(), { value: '1' });
  });
});

it('reads a body that the platform has read before the application', async () => {
  const { json } = await import('express');
  const host = await startHost({
    platform: 'express',
    settings,
    options,
    configure: (app) => app.use(json({ type: '*/*' })),
  });
  const rest = new RestClient(host.client());
  expect((await rest.put('limit', { typedValue: 2 })).changes).toMatchObject([{ after: '2' }]);
  await expect(rest.put('free', '{"typedValue":1234567890123456789}')).rejects.toThrow('more digits');
});

it.each([
  [{ rest: true, graphql: false, identify: undefined }, 'needs the option "identify"'],
  [{ rest: 'api' }, '"rest" must be true, false or { path }'],
  [{ rest: { prefix: 'api' } }, 'Unknown key "prefix"'],
])('stops the start for %j', async (given, message) => {
  await expect(startHost({ options: given as any })).rejects.toThrow(message);
});

it('says why it cannot start where its options are request-scoped', async () => {
  const root = SettingModule.forRootAsync({ rest: true, inject: [REQUEST], useFactory: () => ({ identify }) });
  await expect(startHost({ root: [root] })).rejects.toThrow('depends on a request-scoped provider');
});
