import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import { Client as PgClient } from 'pg';
import { expect, it } from 'vitest';
import WebSocket from 'ws';
import { cleanUp } from '../../support/cleanup';
import { startHost } from '../../support/host';
import { subscribe } from '../../support/socket';

/** A host whose validator of "slow" waits until it is let go. */
async function start(limits: object, poolSize = 10) {
  let letGo!: () => void;
  const released = new Promise<void>((resolve) => (letGo = resolve));
  const validating: string[] = [];
  const host = await startHost({
    typeorm: { poolSize },
    options: { limits: { validatorTimeoutMs: 60_000, lockTimeoutMs: 60_000, ...limits } },
    register: (registry) =>
      registry.registerValidator('slow', async (_, { domain }) => {
        validating.push(domain.id);
        await released;
        // Quicker writes would share one commit, and count as one turn.
        await sleep(10);
        return { valid: true };
      }),
  });
  cleanUp(letGo);
  const write = (domain: string, count: number, dryRun = false) =>
    Array.from({ length: count }, (_, n) =>
      host.settings.set('slow', `${n}`, { domain, dryRun }).then(
        () => 'done',
        ({ message }) => /limits\.\w+/.exec(message)?.[0],
      ),
    );
  return { host, letGo, validating, write };
}

it("saves one domain's write while another's writes and dry runs fill the queue", async () => {
  const { host, letGo, validating, write } = await start({ queuedWrites: 20 });
  const crowd = [...write('a', 11), ...write('a', 15, true)];
  await expect.poll(() => validating).toHaveLength(3);
  expect(await host.settings.set('quick', '1', { domain: 'b' })).toMatchObject({ revision: 1 });
  expect(await host.settings.audit({ domain: 'b' })).toEqual([]);
  letGo();
  expect(await Promise.all(crowd)).toEqual([...Array(23).fill('done'), ...Array(3).fill('limits.queuedWrites')]);
});

it('shares a full queue evenly, by refusing the newest writes of the domain that has the most', async () => {
  const { letGo, validating, write } = await start({ queuedWrites: 6 });
  const first = write('a', 7);
  await expect.poll(() => validating).toEqual(['a']);
  const second = write('b', 7);
  await expect.poll(() => validating).toEqual(['a', 'b']);
  letGo();
  const outcomes = [...Array(4).fill('done'), ...Array(3).fill('limits.queuedWrites')];
  expect([await Promise.all(first), await Promise.all(second)]).toEqual([outcomes, outcomes]);
});

it('takes domains in turn when there is one connection for writes', async () => {
  const { letGo, validating, write } = await start({}, 2);
  const all = [...write('a', 10), ...write('a', 10, true), ...write('b', 1)];
  letGo();
  await Promise.all(all);
  expect(validating.slice(0, 3)).toContain('b');
});

it("leaves connections for other domains while one's lists are stuck", async () => {
  const host = await startHost({ options: { limits: { statementTimeoutMs: 60_000 } } });
  const holder = new PgClient(host.database);
  await holder.connect();
  cleanUp(() => holder.end());
  await holder.query('BEGIN; LOCK setting_base_history');
  const stuck = Array.from({ length: 30 }, () => host.settings.history({ domain: 'a' }));
  expect((await host.client().list()).total).toBe(0);
  await holder.query('ROLLBACK');
  expect(await Promise.all(stuck)).toHaveLength(30);
});

const context = ({ connectionParams, headers }: any) => ({ req: { headers: { ...(connectionParams ?? headers) } } });

it.each([
  ['no context', {}],
  ['a context that hides the connection', { context }],
  ['such a context for the socket alone', { subscriptions: { 'graphql-ws': { context } } }],
])('limits the subscriptions of each connection, with %s', async (_, graphql) => {
  const host = await startHost({
    graphql: { subscriptions: { 'graphql-ws': true }, ...graphql },
    options: { limits: { subscriptionsPerConnection: 2 } },
  });
  const caller = host.client();
  const socket = createClient({
    url: `${host.url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: caller.headers,
  });
  cleanUp(() => socket.dispose());
  const open = () => {
    const answers: any[] = [];
    const query = 'subscription { settingsChanged { names } }';
    const end = socket.subscribe(
      { query },
      { next: (answer) => answers.push(answer), error: () => undefined, complete: () => undefined },
    );
    return { answers, end };
  };
  let writes = 0;
  const hears = (list: unknown[]) =>
    expect.poll(async () => (await caller.set('a', `${writes++}`), list.length)).not.toBe(0);

  const [first, second] = [open(), open()];
  await hears(first.answers);
  await hears(second.answers);
  const third = open();
  await expect.poll(() => third.answers[0]?.errors[0].message).toContain('limits.subscriptionsPerConnection');
  await hears(subscribe(caller).events);

  first.end();
  const fourth = open();
  await hears(fourth.answers);
  expect(fourth.answers[0]).toEqual({ data: { settingsChanged: { names: ['a'] } } });
});
