import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { openEmbeddedDatabase } from '../../src/server/embedded/embedded-database';
import type { serve } from '../support/command';
import type { startProxy } from '../support/proxy';
import { sql } from '../support/sql';
import type { startCluster } from '../support/standby';
import { BOUND_MS } from './checker';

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
}

interface Fault<I> {
  kind: string;
  /** Who cannot read the database meanwhile, and so may answer from an old cache. */
  cutsOff?: 'one' | 'all';
  cause(this: void, instance: I, ms: number): Promise<unknown>;
}

const WRITES_BACK_MS = 5000;

/** The instances that have more backends than their pool of ten and one listener each. Those that are just ending get a moment to do so. */
export async function backendsOver(database: string): Promise<string[]> {
  for (let tries = 1; ; tries++) {
    const over = await sql(
      database,
      `SELECT application_name AS name, count(*) FROM pg_stat_activity WHERE application_name ~ '^(soak-|setting-base-listener)'
       GROUP BY 1 HAVING count(*) > CASE WHEN application_name ~ '^soak-' THEN 10 ELSE 3 END`,
    );
    if (over.length === 0 || tries === 10) return over.map(({ name, count }) => `${name} has ${count} backends.`);
    await sleep(100);
  }
}

export function faultsOf<I extends Instance>({
  postgres,
  standby,
  instances,
  domains,
  read,
  write,
  list,
  surprise,
}: Soak<I>): Fault<I>[] {
  return [
    {
      kind: 'killed',
      async cause(instance) {
        instance.killed = true;
        await instance.server.stop('SIGKILL');
        Object.assign(instance, { server: await instance.start(), killed: false });
      },
    },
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
        const end = Date.now() + WRITES_BACK_MS;
        while ((await write(instance, domains[0]!)) === undefined) {
          if (Date.now() > end) return surprise(`Writes were not back within ${WRITES_BACK_MS} ms of a failover.`);
        }
      },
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
