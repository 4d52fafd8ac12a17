import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { openEmbeddedDatabase } from '../../src/server/embedded/embedded-database';
import type { serve } from '../support/command';
import type { startProxy } from '../support/proxy';
import { beginRestore, TABLES } from '../support/restore';
import { sql } from '../support/sql';
import type { startCluster } from '../support/standby';
import { send } from './apis';
import { BOUND_MS } from './checker';
import { heavyTenant } from './heavy-tenant';
import { backendsOver } from './resources';

type Server = Awaited<ReturnType<typeof serve>>;

interface Instance {
  proxy: Awaited<ReturnType<typeof startProxy>>;
  server: Server;
  killed: boolean;
  start(): Promise<Server>;
}

interface Soak<I> {
  postgres: Awaited<ReturnType<typeof startCluster>>;
  standby: { url: string };
  instances: I[];
  domains: string[];
  read(this: void, instance: I, domain: string): Promise<unknown>;
  /** Gives the revision, if it was saved. */
  write(this: void, instance: I, domain: string): Promise<number | undefined>;
  list(this: void, instance: I, domain: string): Promise<unknown>;
  surprise(this: void, text: string): void;
  /** How many writes have been refused so far because a validator failed. */
  failedValidators(this: void): number;
}

interface Fault<I> {
  kind: string;
  /** Who cannot read the database meanwhile, and so may answer from an old cache. */
  cutsOff?: 'one' | 'all';
  /** It ends the instance's process, and so never meets the instance whose memory is measured. */
  restarts?: true;
  cause(this: void, instance: I, ms: number): Promise<unknown>;
}

const WRITES_BACK_MS = 5000;
const VALIDATOR_MET_MS = 20_000;

export function faultsOf<I extends Instance>({
  postgres,
  standby,
  instances,
  domains,
  read,
  write,
  list,
  surprise,
  failedValidators,
}: Soak<I>): Fault<I>[] {
  async function restart(instance: I, signal: NodeJS.Signals) {
    instance.killed = true;
    const { status, stderr } = await instance.server.stop(signal);
    if (signal === 'SIGTERM' && status !== 0) surprise(`An instance stopped with ${status}: ${stderr.slice(-2000)}`);
    Object.assign(instance, { server: await instance.start(), killed: false });
  }

  async function expectWritesBack(instance: I, after: string) {
    const end = Date.now() + WRITES_BACK_MS;
    while ((await write(instance, domains[0]!)) === undefined) {
      if (Date.now() > end) return surprise(`Writes were not back within ${WRITES_BACK_MS} ms of ${after}.`);
    }
  }

  const setReadOnly = async (value: string) => {
    await sql(postgres.url, `ALTER SYSTEM SET default_transaction_read_only = ${value}`);
    await sql(postgres.url, 'SELECT pg_reload_conf()');
  };

  return [
    { kind: 'killed', restarts: true, cause: (instance) => restart(instance, 'SIGKILL') },
    // It comes first in a run, so that the memory which its domain takes for good does not look like a leak.
    {
      kind: 'heavy tenant',
      cause: (_, ms) =>
        heavyTenant(
          instances.map(({ server }) => server.url),
          ms,
          surprise,
        ),
    },
    { kind: 'stopped', restarts: true, cause: (instance) => restart(instance, 'SIGTERM') },
    {
      kind: 'crashed',
      cutsOff: 'all',
      async cause(_, ms) {
        await postgres.cluster.stop('immediate');
        await sleep(ms);
        await openEmbeddedDatabase(postgres.folder);
      },
    },
    {
      kind: 'cut',
      cutsOff: 'one',
      cause: ({ proxy }, ms) => (proxy.become('refusing'), sleep(ms).then(() => proxy.become('open'))),
    },
    {
      kind: 'silent',
      cutsOff: 'one',
      cause: ({ proxy }, ms) => (proxy.become('silent'), sleep(ms * 4).then(() => proxy.become('open'))),
    },
    {
      kind: 'failover',
      cutsOff: 'one',
      async cause(instance, ms) {
        instance.proxy.leadTo(standby.url);
        instance.proxy.become('open');
        await sleep(1000 + ms);
        instance.proxy.leadTo(postgres.url);
        await expectWritesBack(instance, 'a failover');
      },
    },
    {
      kind: 'read-only',
      async cause(instance, ms) {
        await setReadOnly('on');
        await sleep(ms);
        await setReadOnly('off');
        await expectWritesBack(instance, 'a read-only time');
      },
    },
    {
      kind: 'commit lost',
      async cause(instance) {
        // PostgreSQL gets the COMMIT, and its answer goes nowhere.
        instance.proxy.onSend = (text, link) => {
          if (!text.includes('COMMIT\0')) return;
          instance.proxy.onSend = undefined;
          queueMicrotask(() => link.cut());
        };
        while (instance.proxy.onSend) await write(instance, domains[0]!);
      },
    },
    {
      kind: 'listener silent',
      async cause({ proxy }, ms) {
        const links = proxy.links('setting-base-listener');
        for (const link of links) link.silence();
        await sleep(BOUND_MS + ms);
        for (const link of links) link.cut();
      },
    },
    {
      kind: 'validator fails',
      async cause(instance, ms) {
        // The clients may all be waiting for another instance, so this fault writes until the validator has been met.
        const [before, end] = [failedValidators(), Date.now() + VALIDATOR_MET_MS];
        await send(`${instance.server.url}/soak/fail`, '');
        while (failedValidators() === before && Date.now() < end) await write(instance, domains[0]!);
        await sleep(ms);
      },
    },
    {
      kind: 'flood',
      cause: (instance) => Promise.all(Array.from({ length: 300 }, () => write(instance, domains[1]!))),
    },
    {
      kind: 'locked',
      cutsOff: 'all',
      async cause(instance) {
        const holder = new Client(postgres.url);
        await holder.connect();
        try {
          await holder.query('BEGIN; LOCK setting_base_values');
          // Each round times out, and would leave its backends waiting.
          for (let round = 0; round < 3; round++) {
            await Promise.all([...domains, ...domains, ...domains].map((domain) => list(instance, domain)));
          }
          for (const text of await backendsOver(postgres.url)) surprise(`Behind a locked table: ${text}`);
        } finally {
          await holder.end();
        }
      },
    },
    {
      kind: 'restored',
      cutsOff: 'all',
      async cause(instance, ms) {
        // The backup is made as the tables are emptied, so no acknowledged write may be missing afterwards.
        const restore = await beginRestore(postgres.url, 'dropped', true);
        const first = ms % TABLES.length;
        for (const table of [...TABLES.slice(first), ...TABLES.slice(0, first)]) {
          await restore.fill(table);
          await sleep(150);
        }
        await restore.finish();
        await expectWritesBack(instance, 'a restore');
      },
    },
    {
      kind: 'paused',
      async cause(instance, ms) {
        // The clients soon all wait for the paused instance, so this fault writes and reads by itself.
        instance.server.signal('SIGSTOP');
        const other = instances.find((candidate) => candidate !== instance)!;
        const writes = domains.flatMap((domain) => [write(other, domain), write(other, domain)]);
        await sleep(BOUND_MS + 500 + ms);
        const reads = domains.map((domain) => read(instance, domain));
        await sleep(50);
        instance.server.signal('SIGCONT');
        await Promise.all([...writes, ...reads]);
      },
    },
  ];
}
