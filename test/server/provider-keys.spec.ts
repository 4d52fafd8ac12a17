import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { expect, it, vi } from 'vitest';
import { readEnvironment } from '../../src/server/environment';
import { Tokens } from '../../src/server/tokens';
import { cleanUp } from '../support/cleanup';
import { ADMIN } from '../support/client';
import { startHost } from '../support/host';

async function newKey(kid: string) {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const sign = (claims = {}) =>
    new SignJWT({ sub: 'u', domain: 'd', privileges: ADMIN, exp: 4_000_000_000, ...claims })
      .setProtectedHeader({ alg: 'ES256', kid })
      .sign(privateKey);
  return { jwk: { ...(await exportJWK(publicKey)), kid }, sign, token: await sign() };
}

/** The standalone server's sign-in, in this process so that the test can move its clock. */
async function start() {
  const [first, second] = [await newKey('first'), await newKey('second')];
  const provider = {
    keys: [first.jwk],
    requests: 0,
    fault: undefined as ((response: ServerResponse) => void) | undefined,
  };
  const server = createServer((_, response) => {
    provider.requests++;
    if (provider.fault) provider.fault(response);
    else response.end(JSON.stringify({ keys: provider.keys }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUp(() => server.close().closeAllConnections());

  const tokens = Tokens.from(
    readEnvironment({ SETTINGS_JWKS_URL: `http://127.0.0.1:${(server.address() as any).port}/keys` }),
  );
  const host = await startHost({ options: { identify: ({ headers }) => tokens.identify(headers.authorization) } });
  vi.useFakeTimers({ toFake: ['Date'] });
  cleanUp(() => vi.useRealTimers());
  return {
    first,
    second,
    provider,
    host,
    pass: (seconds: number) => vi.setSystemTime(Date.now() + seconds * 1000),
    outcome: async (token: string) => {
      const { body } = await host
        .client()
        .post('{ settingContext { canWrite } }')
        .set('authorization', `Bearer ${token}`);
      return body.errors?.[0].extensions.code ?? 'OK';
    },
  };
}

it('refuses a withdrawn key after ten seconds, and takes a new one after one', async () => {
  const { first, second, provider, pass, outcome } = await start();
  expect([await outcome(first.token), await outcome(second.token), provider.requests]).toEqual([
    'OK',
    'UNAUTHENTICATED',
    1,
  ]);
  provider.keys = [first.jwk, second.jwk];
  pass(1);
  expect(await outcome(second.token)).toBe('OK');

  provider.keys = [second.jwk];
  pass(9);
  const late = await first.sign({ name: 'late' });
  expect([await outcome(late), provider.requests]).toEqual(['OK', 2]);
  pass(1);
  expect([await outcome(late), await outcome(first.token), await outcome(second.token)]).toEqual([
    'UNAUTHENTICATED',
    'UNAUTHENTICATED',
    'OK',
  ]);
});

it("allows the issuer's clock a minute's lead, and no token any time past its end", async () => {
  const { first, outcome } = await start();
  const now = Math.floor(Date.now() / 1000);
  const tokens = await Promise.all(
    [{ nbf: now + 3 }, { nbf: now + 60 }, { nbf: now + 61 }, { exp: now - 1 }].map(first.sign),
  );
  expect(await Promise.all(tokens.map(outcome))).toEqual(['OK', 'OK', 'UNAUTHENTICATED', 'UNAUTHENTICATED']);
});

it.each<[string, (response: ServerResponse) => void]>([
  ['the status 503', (response) => response.writeHead(503).end()],
  ['no key set', (response) => response.end('<html>')],
  ['other side closed', (response) => response.destroy()],
  ['timeout', () => undefined],
])('keeps callers signed in for 15 minutes of an outage: %s', async (words, fault) => {
  const { first, second, provider, pass, outcome, host } = await start();
  expect(await outcome(first.token)).toBe('OK');
  provider.fault = fault;
  pass(14 * 60);
  expect([
    await outcome(first.token),
    await outcome(await first.sign({ sub: 'v' })),
    await outcome(second.token),
  ]).toEqual(['OK', 'OK', 'SERVICE_UNAVAILABLE']);
  expect(provider.requests).toBe(2);
  pass(60);
  expect(await outcome(first.token)).toBe('SERVICE_UNAVAILABLE');
  expect(host.logs.filter(({ text }) => text.includes('SETTINGS_JWKS_URL'))).toEqual([
    { level: 'warn', text: expect.stringContaining(words) },
  ]);

  provider.fault = undefined;
  pass(1);
  expect(await outcome(first.token)).toBe('OK');
});

it('says where a redirect leads, and does not follow it', async () => {
  const { first, provider, outcome, host } = await start();
  provider.fault = (response) => response.writeHead(301, { location: '/moved' }).end();
  expect([await outcome(first.token), provider.requests]).toEqual(['SERVICE_UNAVAILABLE', 1]);
  expect(host.logs.at(-1)!.text).toMatch(/SETTINGS_JWKS_URL.*redirects to http:.*\/moved\. Set the variable/);
});
