import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import request from 'supertest';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingModuleOptions, SettingUiModule } from '../../src';
import { ADMIN, Client, newIdentity } from '../support/client';
import { type HostOptions, PLATFORMS, startHost } from '../support/host';
import { download, png, upload } from '../support/media';

const settings = [
  defineSetting({ name: 'logo', schema: s.image() }),
  defineSetting({ name: 'data', schema: s.json() }),
];

/** A host that takes its tenant from a parameter of the path. */
function startPrefixed(prefix: string, { options, ...more }: HostOptions, parameter = 'tenant') {
  const identify: SettingModuleOptions['identify'] = ({ request: { params } }) => ({
    domain: { id: params[parameter] },
    user: { id: 'ada' },
    privileges: ADMIN,
  });
  return startHost({
    settings,
    imports: [SettingUiModule.register()],
    bodyBytes: 100_000,
    configure: (app) => app.setGlobalPrefix(prefix),
    ...more,
    options: { rest: true, identify, ...options },
  });
}

describe.each(PLATFORMS)('on %s', (platform) => {
  it.each([
    [':tenant', '/acme', 'tenant', undefined],
    ['/T/:id/v1.0/', '/T/acme/v1.0', 'id', undefined],
    ['org-:name', '/org-acme', 'name', undefined],
    ['', '/acme', 'tenant', { rest: { path: ':tenant/settings/api' }, media: { path: ':tenant/settings/media' } }],
  ])('serves REST and files under the prefix "%s"', async (prefix, base, parameter, paths) => {
    const host = await startPrefixed(prefix, { platform, options: { graphql: false, ...paths } }, parameter);
    const acme = new Client(host.origin + base, newIdentity(), {});
    const put = (name: string, json: string) =>
      request(acme.url).put(`/settings/api/values/${name}`).type('json').send(json);

    await put('data', '{"typedValue":{"id":12345678901234567890}}').expect(200);
    expect((await host.settings.snapshot({ domain: 'acme' })).text('data')).toBe('{"id":12345678901234567890}');
    await put('long/text', JSON.stringify({ value: 'x'.repeat(200_000) })).expect(200);
    expect(await host.settings.get('long/text', { domain: 'acme' })).toHaveLength(200_000);

    const file = (await upload(acme, 'logo', png(2, 2)).expect(201)).body;
    expect((await download(acme, file).expect(200)).body).toEqual(png(2, 2));
    expect((await request(acme.url).get('/settings/api/context')).body).toMatchObject({
      domain: { id: 'acme' },
      mediaPath: `${base}/settings/media`,
      eventsPath: `${base}/settings/api/events`,
    });
    expect(Object.keys((await request(acme.url).get('/settings/api/openapi.json')).body.paths)).toEqual(
      expect.arrayContaining([`${base}/settings/api/values/{name}`, `${base}/settings/media/{id}`]),
    );
  });

  it("leads the page to its own tenant's GraphQL, and offers no WebSocket that could not tell the tenant", async () => {
    const host = await startPrefixed(':tenant', { platform, graphql: { subscriptions: { 'graphql-ws': true } } });
    for (const tenant of ['acme', 'globex']) {
      await request(host.origin)
        .get(`/${tenant}/settings`)
        .expect(200, new RegExp(`endpoint="/${tenant}/graphql"`));
      const client = new Client(`${host.origin}/${tenant}`, newIdentity(), {});
      expect(await client.ask('{ settingContext { domain { id } mediaPath eventsPath subscriptionsPath } }')).toEqual({
        domain: { id: tenant },
        mediaPath: `/${tenant}/settings/media`,
        eventsPath: `/${tenant}/settings/api/events`,
        subscriptionsPath: null,
      });
    }
  });

  it('leads the page to REST where GraphQL is outside the prefix', async () => {
    const { origin } = await startPrefixed(':tenant', { platform, graphql: { useGlobalPrefix: false } });
    await request(origin)
      .get('/acme/settings')
      .expect(/endpoint="\/acme\/settings\/api" api="rest"/);
  });

  it.each(['"><script>alert(1)', '%2Fexample.com', '%5Cexample.com', '$&:tenant', '%EC%B0%BD%EA%B3%A0%20%23%3F%25'])(
    'keeps the parameter %s one segment of text in the page',
    async (tenant) => {
      const { origin } = await startPrefixed(':tenant', { platform, options: { graphql: false } });
      // Sent as it is written, which a client that parses the address would not do.
      const page = await new Promise<string>((resolve) =>
        get(origin, { path: `/${tenant}/settings` }, (response) => resolve(text(response))),
      );
      expect(page).not.toContain('<script>');
      const endpoint = /endpoint="(.*?)"/.exec(page)![1]!;
      expect(endpoint).toBe(`/${encodeURIComponent(decodeURIComponent(tenant))}/settings/api`);
      expect((await request(origin).get(`${endpoint}/context`)).body.domain.id).toBe(decodeURIComponent(tenant));
    },
  );
});

it.each([
  ['express', 'shop{/:tenant}'],
  ['fastify', 'shop/:tenant(^[a-z]{2,}(?:-\\d)?$)'],
] as const)("understands %s's own syntax in %s", async (platform, prefix) => {
  const { origin } = await startPrefixed(prefix, { platform, bare: true, options: { graphql: false } });
  await request(origin)
    .get('/shop/acme/settings')
    .expect(/endpoint="\/shop\/acme\/settings\/api"/);
  await request(origin)
    .put('/shop/acme/settings/api/values/a')
    .send({ value: 'x'.repeat(200_000) })
    .expect(200);
});
