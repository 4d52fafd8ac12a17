import { describe, expect, it, vi } from 'vitest';
import type { SettingIdentifyInput, SettingModuleOptions } from '../../../src';
import { newIdentity } from '../../support/client';
import { PLATFORMS, startHost } from '../../support/host';
import { connect } from '../../support/socket';
import { expectTenantsApart, tenantIn, WHO } from '../../support/tenants';

async function start(options: SettingModuleOptions = {}, graphql = {}, platform?: 'express' | 'fastify') {
  const identify = vi.fn(({ headers }: SettingIdentifyInput) =>
    headers['x-tenant'] ? newIdentity({ domain: { id: headers['x-tenant'] } }) : undefined,
  );
  const host = await startHost({
    platform,
    options: { identify, ...options },
    graphql: { subscriptions: { 'graphql-ws': true }, ...graphql },
  });
  const warnings = () => host.logs.filter(({ text }) => text.includes('"connectionHeaders"'));
  return { url: host.url, identify, warnings, headers: () => identify.mock.lastCall![0].headers };
}

describe("a WebSocket's connection parameters", () => {
  it.each([undefined, ['x-tenant']])('never override a real header, with connectionHeaders %j', async (listed) => {
    const { url } = await start({ connectionHeaders: listed });
    const parameters = { 'x-tenant': 'globex', 'X-Tenant': 'globex' };
    expect(tenantIn(await connect(url, parameters, { 'x-tenant': 'acme' })(WHO))).toBe('acme');
    expect(tenantIn(await connect(url, parameters, { 'x-tenant': '' })(WHO))).toBe('UNAUTHENTICATED');
  });

  it("stand in for missing headers, but not for a gateway's, with one warning", async () => {
    const { url, headers, warnings } = await start();
    const forged = ['X-Forwarded-User', 'x-auth-request-email', 'remote_user', 'x-amzn-oidc-identity', 'forwarded'];
    await connect(url, { Authorization: 'Bearer a', ...Object.fromEntries(forged.map((name) => [name, 'root'])) })(WHO);
    expect(Object.values(headers())).not.toContain('root');
    expect([headers().authorization, warnings()]).toEqual(['Bearer a', []]);

    for (const id of ['acme', 'globex']) expect(tenantIn(await connect(url, { 'x-tenant': id })(WHO))).toBe(id);
    expect(warnings()).toEqual([{ level: 'warn', text: expect.stringContaining('"x-tenant"') }]);
  });

  it("are added to a request that the host's context has chosen only if they are listed", async () => {
    const context = (given: any) => ({ req: given.extra?.request ?? given });
    const ask = async (options: SettingModuleOptions) =>
      tenantIn(await connect((await start(options, { context })).url, { 'x-tenant': 'acme' })(WHO));
    expect([await ask({}), await ask({ connectionHeaders: ['x-tenant'] })]).toEqual(['UNAUTHENTICATED', 'acme']);
  });

  it('are limited to connectionHeaders', async () => {
    const { url, headers, warnings } = await start({ connectionHeaders: ['X-Forwarded-User'] });
    const answer = await connect(url, { 'x-tenant': 'acme', 'x-forwarded-user': 'ada', authorization: 'a' })(WHO);
    expect([tenantIn(answer), headers()['x-forwarded-user'], headers().authorization, warnings()]).toEqual([
      'UNAUTHENTICATED',
      'ada',
      undefined,
      [],
    ]);
    await expect(start({ connectionHeaders: 'authorization' as any })).rejects.toThrow('must be a list');
  });
});

// The installed tests do the same on @nestjs/apollo 13.
describe.each([
  ['an object', { context: { shared: true } }],
  ['what it is given', { context: (context: object) => context }],
  ["the socket's own", { subscriptions: { 'graphql-ws': { context: (context: object) => context } } }],
])('where the context is %s', (_, graphql) => {
  it.each(PLATFORMS)('each operation has its own caller on %s', async (platform) => {
    await expectTenantsApart((await start({}, graphql, platform)).url);
  });

  it('a caller who has signed out is refused on the same connection', async () => {
    const { url, identify } = await start({}, graphql);
    const ask = connect(url, { 'x-tenant': 'acme' });
    expect(tenantIn(await ask(WHO))).toBe('acme');
    identify.mockReturnValue(undefined);
    expect(tenantIn(await ask(WHO))).toBe('UNAUTHENTICATED');
  });
});

it('logs which keys a user has in the place of an id, and none of their values', async () => {
  const user = { userId: 7, password: 'hunter2' } as any;
  const host = await startHost({ options: { identify: () => newIdentity({ user }) } });
  await expect(host.client().list()).rejects.toThrow('Identifying the caller failed');
  const logged = host.logs.map(({ text }) => text).join('\n');
  expect(logged).toContain('The user has no "id", only userId, password.');
  expect(logged).not.toContain('hunter2');
});
