import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../core/options';
import { changedDomains } from '../store/changed-domains';
import { Database } from '../store/database';
import { Listener } from '../store/listener';
import type { Head } from '../store/setting-row';
import { StateCache } from './state-cache';

export interface SettingStatus {
  /** As the last poll found it. */
  databaseReachable: boolean;
  listener: 'alive' | 'down' | 'off';
  /** Every cached value was current this long ago, or more recently. */
  ageMs: number;
  cache: { domains: number; bytes: number; hits: number; misses: number };
}

/** A burst of changes in many domains must not take the host's whole pool. */
const CONCURRENT_LOADS = 3;
const LONGEST_HEARTBEAT_MS = 5000;

/** Keeps the cache fresh: at once by the listener, and without fail by the poll. */
@Injectable()
export class ChangeFeed {
  private listener: Listener | undefined;
  private timer: NodeJS.Timeout | undefined;
  private confirmedAt = performance.now();
  /** The domains to load, each with the commit that was heard of, if one was. */
  private readonly due = new Map<string, Head | undefined>();
  /** For each domain that is known to be out of date, when it was last known not to be. */
  private readonly staleSince = new Map<string, number>();
  private readonly loading = new Set<string>();
  private polling: Promise<void> | undefined;
  private pollAgain = false;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
  ) {}

  start(listen: boolean | string): void {
    const { pollIntervalMs } = this.config.cache;
    this.confirmedAt = performance.now();
    this.timer = setInterval(() => this.poll(), pollIntervalMs).unref();
    if (listen === false) return;
    this.listener = new Listener(this.database, {
      url: listen === true ? undefined : listen,
      heartbeatMs: Math.min(LONGEST_HEARTBEAT_MS, Math.max(1000, 5 * pollIntervalMs)),
      onChange: (domainId, head) => this.request(domainId, head),
      onListening: () => this.poll(),
    });
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    this.due.clear();
    this.cache.close();
    await this.listener?.stop();
  }

  status(): SettingStatus {
    const { hits, misses, size } = this.cache;
    let oldest = this.confirmedAt;
    for (const since of this.staleSince.values()) oldest = Math.min(oldest, since);
    return {
      databaseReachable: this.timer !== undefined && this.database.reachable,
      listener: this.listener ? (this.listener.alive ? 'alive' : 'down') : 'off',
      ageMs: Math.round(performance.now() - oldest),
      cache: { ...size, hits, misses },
    };
  }

  private poll(): void {
    this.pollAgain = this.polling !== undefined;
    if (this.pollAgain || !this.timer) return;
    this.polling = this.compare()
      .catch(() => undefined)
      .finally(() => {
        this.polling = undefined;
        if (this.pollAgain) this.poll();
      });
  }

  private async compare(): Promise<void> {
    const startedAt = performance.now();
    const ids = this.cache.tracked();
    const known = ids.flatMap((id) => this.cache.known(id) ?? []);
    const unloaded = ids.filter((id) => !this.cache.known(id));
    const changed = new Set([...(await this.database.probe((session) => changedDomains(session, known))), ...unloaded]);
    for (const id of this.staleSince.keys()) if (!changed.has(id)) this.staleSince.delete(id);
    for (const id of changed) {
      if (!this.staleSince.has(id)) this.staleSince.set(id, this.confirmedAt);
      this.request(id, undefined);
    }
    this.confirmedAt = startedAt;
  }

  private request(domainId: string, head: Head | undefined): void {
    if (!this.timer || !this.cache.tracks(domainId)) return;
    const unconditional = this.due.has(domainId) && this.due.get(domainId) === undefined;
    if (!unconditional) this.due.set(domainId, head);
    this.dispatch();
  }

  private dispatch(): void {
    for (const [domainId, head] of this.due) {
      if (this.loading.size >= CONCURRENT_LOADS) return;
      if (this.loading.has(domainId)) continue;
      this.due.delete(domainId);
      if (!this.cache.tracks(domainId) || (head && this.cache.has(domainId, head))) continue;
      this.loading.add(domainId);
      void this.cache
        .refresh(domainId)
        // The next poll finds a domain again whose load has failed.
        .then(
          () => this.staleSince.delete(domainId),
          () => undefined,
        )
        .finally(() => {
          this.loading.delete(domainId);
          this.dispatch();
        });
    }
  }
}
