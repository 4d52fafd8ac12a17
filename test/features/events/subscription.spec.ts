import { SignJWT } from 'jose';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { ADMIN, type Client } from '../../support/client';
import { JWT_SECRET, serve, temporaryFolder } from '../../support/command';
import { createDatabase } from '../../support/database';
import { PLATFORMS, startHost } from '../../support/host';
import { subscribe } from '../../support/socket';

const settings = [defineSetting({ name: 'price', schema: s.integer(), privileges: { read: 'price:read' } })];
const graphql = { subscriptions: { 'graphql-ws': true } };

/** The protocol does not confirm a subscription, so this writes until each has heard. */
async function inStep(writer: Client, subscribers: { events: any[] }[]) {
  let revision = 0;
  await expect
    .poll(async () => {
      ({ revision } = await writer.set('ping', `${revision}`));
      return subscribers.every(({ events }) => events.length > 0);
    })
    .toBe(true);
  await expect.poll(() => subscribers.every(({ events }) => events.at(-1).revision === revision)).toBe(true);
  for (const { events } of subscribers) events.length = 0;
}

it.each(PLATFORMS)("tells each caller of another instance's changes that it may read, on %s", async (platform) => {
  const host = await startHost({ platform, settings, graphql });
  const plain = host.client();
  const writer = plain
    .but({ privileges: [...ADMIN, 'price:read'] })
    .at(await startHost({ database: host.database, settings }));
  await writer.setAll({ shared: '0', veiled: '0' });
  await writer.set('veiled', 'mine', 'p');
  const subscribers = [
    subscribe(plain),
    subscribe(plain.but({ partnerDomain: { id: 'p' } })),
    subscribe(plain, 'subscription { settingsChanged(names: ["ping", "price"]) { revision names } }'),
  ];
  const refused = subscribe(plain.but({ privileges: [] }));
  await inStep(writer, subscribers);

  await host.client().set('elsewhere', '1');
  await writer.setAll({ price: '1', veiled: '1' });
  await writer.set('shared', '1', 'q');
  const { revision } = await writer.set('ping', 'last');
  await expect
    .poll(() => subscribers.map(({ events }) => events.at(-1)?.revision))
    .toEqual([revision, revision, revision]);
  expect(subscribers.map(({ events }) => new Set(events.flatMap(({ names }) => names)))).toEqual([
    new Set(['veiled', 'shared', 'ping']),
    new Set(['ping']),
    new Set(['ping']),
  ]);
  expect(refused.errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
});

it('gives a slow subscriber fewer events, and keeps no backlog for it', async () => {
  const host = await startHost({ graphql });
  const client = host.client();
  const aliases = Array.from({ length: 40 }, (_, n) => `copy${n}: names`).join(' ');
  const slow = subscribe(client, `subscription { settingsChanged { revision ${aliases} } }`);
  await inStep(client, [slow]);

  slow.socket!.pause();
  const names = Array.from({ length: 100 }, (_, n) => `${n}`.padEnd(250, '-'));
  let revision = 0;
  for (let n = 0; n < 80; n++)
    ({ revision } = await host.settings.apply(
      names.map((name) => ({ name, value: `${n}` })),
      client.identity,
    ));
  slow.socket!.resume();
  await expect.poll(() => slow.events.at(-1)?.revision).toBe(revision);
  expect(slow.events.length).toBeLessThan(60);
});

it('ends on the standalone server when its token expires, and has the limits of HTTP', async () => {
  const server = await serve({
    cwd: temporaryFolder(),
    env: { DATABASE_URL: await createDatabase(), SETTINGS_JWT_SECRET: JWT_SECRET },
  });
  const admin = await server.signIn();
  const token = await new SignJWT({ sub: 'u', domain: 'demo', privileges: ADMIN })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('7s')
    .sign(Buffer.from(JWT_SECRET));
  const brief = subscribe(server.bearer(token));
  await inStep(admin, [brief]);
  await expect.poll(() => brief.errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]);
  await expect(server.bearer(token).revision()).rejects.toThrow('expired');

  const long = subscribe(admin, `{ ${'a '.repeat(10_000)} }`);
  await expect.poll(() => long.errors[0]?.message).toContain('10000 tokens');
  await inStep(admin, [subscribe(admin)]);
  expect(await server.stop()).toMatchObject({ status: 0, stderr: '' });
});

it('refuses an identity that has expired', async () => {
  const client = (await startHost({ graphql })).client({ expiresAt: new Date(0) });
  const late = subscribe(client, 'mutation { deleteSetting(name: "a") }');
  await expect.poll(() => late.errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]);
});
