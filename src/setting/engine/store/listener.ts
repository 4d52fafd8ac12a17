import { randomUUID } from 'node:crypto';
import { Client, type Pool } from 'pg';
import { Deadline } from '../../support/deadline';
import { log, messageOf } from '../../support/log';
import { hostPool } from './connections';
import type { Database } from './database';
import { NAMES_NOTICE } from './name-records';
import { clientConfig, hangUp } from './own-connection';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Head } from './setting-row';

interface ListenerOptions {
  /** The address to listen at, in the place of the data source's own. */
  url: string | undefined;
  /** The time between two checks of the connection, and also the longest wait for an answer. */
  heartbeatMs: number;
  onChange(domainId: string, head: Head): void;
  onNamesChange(): void;
  /** Called whenever listening begins. The listener has missed the commits that were made before. */
  onListening(): void;
}

const SHORTEST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
/** The longest pause behind a pooler that delivers nothing. That will not change, so frequent tries would only disturb the pooler. */
const UNDELIVERED_PAUSE_MS = 60_000;

/** LISTEN succeeded, but the test notification did not arrive. */
class UndeliveredError extends Error {}

/**
 * Hears of commits on a connection of its own. The listener only makes changes arrive quickly: the poll guarantees that they arrive.
 *
 * Until it is stopped, it goes round three states: connecting, which ends with a test notification; `alive`, in which it checks its server
 * at each heartbeat; and, after any failure, a pause that doubles each time. The price is one connection beside the pool.
 */
export class Listener {
  alive = false;
  private stopped = false;
  private failures = 0;
  private lastHeard: string | undefined;
  /** Ends whatever the listener is waiting for. */
  private interrupt: ((reason: Error) => void) | undefined;
  private readonly running: Promise<void>;

  constructor(
    private readonly database: Database,
    private readonly options: ListenerOptions,
  ) {
    this.running = this.run();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.interrupt?.(new Error('Stopped.'));
    await this.running;
  }

  private async run(): Promise<void> {
    while (!this.stopped) {
      const reason = await this.listen().catch((error: unknown) => error);
      this.alive = false;
      if (this.stopped) return;
      if (this.failures === 0) log.warn(`The listener is down, so changes arrive by the poll: ${messageOf(reason)}`);
      const longest = reason instanceof UndeliveredError ? UNDELIVERED_PAUSE_MS : LONGEST_PAUSE_MS;
      // Jittered, so that instances do not all return at once.
      await this.pause(Math.min(longest, SHORTEST_PAUSE_MS * 2 ** this.failures++) * (0.5 + Math.random() / 2));
    }
  }

  /** Connects and listens until something fails or `stop` is called. It never returns normally. */
  private async listen(): Promise<void> {
    const { channels } = this.database.tables;
    const client = new Client(
      clientConfig(hostPool(this.database.dataSource) as Pool, 'setting-base-listener', this.options.url),
    );
    let lost: Error | undefined;
    const lose = (error: Error): void => this.interrupt?.((lost ??= error));
    const step = async (work: () => Promise<unknown>, late = new Error('It got no answer.')): Promise<void> => {
      if (lost ?? this.stopped) throw lost ?? new Error('Stopped.');
      const deadline = new Deadline(this.options.heartbeatMs, () => late);
      this.interrupt = (reason) => deadline.expire(reason);
      await deadline.race(work()).finally(() => deadline.clear());
    };
    const probe = randomUUID();
    const heard = new Promise<void>((resolve) => {
      client.on('notification', ({ payload = '' }) => (payload === probe ? resolve() : this.hear(payload)));
    });
    client.on('error', lose);

    try {
      await step(() => client.connect());
      (client as Client & { unref(): void }).unref();
      await step(() => this.checkRole(client));
      await step(() => client.query(channels.map((channel) => `LISTEN ${channel}`).join('; ')));
      // Behind a transaction pooler, LISTEN succeeds and delivers nothing. A notification from another connection shows that.
      await step(() =>
        this.database.read((session) => session.quietly('SELECT pg_notify($1, $2)', [channels[0], probe])),
      );
      await step(
        () => heard,
        new UndeliveredError('It hears nothing. Behind a pooler, set cache.listen to a direct URL or false.'),
      );
      this.alive = true;
      this.failures = 0;
      this.options.onListening();
      for (;;) {
        if (!lost && !this.stopped) await this.pause(this.options.heartbeatMs);
        await step(() => this.checkRole(client));
      }
    } finally {
      this.alive = false;
      client.off('error', lose).on('error', () => undefined);
      await hangUp(client);
    }
  }

  /** Throws on a server that hears of no commits: a standby, or a primary that has been replaced and made read-only. */
  private async checkRole(client: Client): Promise<void> {
    const { rows } = await client.query<{ role: ServerRole }>(`SELECT ${SERVER_ROLE} AS role`);
    const role = rows[0]?.role;
    // A listener with a URL of its own learns nothing about the server that the pool leads to.
    if (role === 'primary') this.database.hasSeenPrimary ||= !this.options.url;
    else if (role === 'standby' || this.database.hasSeenPrimary) throw new Error('Its server is read-only.');
  }

  /** Anyone who can reach the database can notify, so a payload may be anything. */
  private hear(payload: string): void {
    if (payload === NAMES_NOTICE) return this.options.onNamesChange();
    // Each commit is announced on every channel, so the same payload may arrive twice.
    if (payload === this.lastHeard) return;
    this.lastHeard = payload;
    let notice: unknown;
    try {
      notice = JSON.parse(payload);
    } catch {
      return;
    }
    if (!Array.isArray(notice)) return;
    const [domainId, revision, stamp] = notice as [string, number, string | null];
    this.options.onChange(domainId, { revision, stamp });
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms).unref();
      this.interrupt = () => resolve(clearTimeout(timer));
    });
  }
}
