import { Inject, Injectable } from '@nestjs/common';
import type { Progress } from '../../config/launch';
import { SettingConfig } from '../../config/options';
import { GLOBAL_ID } from '../../model/level';
import { CHORE_LIMITS, type SettingLimits } from '../../model/limits';
import type { SettingRowCount } from '../../model/results';
import { Deadline } from '../../support/deadline';
import { Startup } from '../../support/startup';
import type { DomainState } from '../read/domain-state';
import { StateCache } from '../read/state-cache';
import { ValidatorScope } from '../read/validator-scope';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { checkComplete } from '../store/completeness';
import { Database, type WorkResult } from '../store/database';
import { unavailable } from '../store/database-errors';
import { ALL_DOMAINS, countDomainsIn, type DomainSet, nextDomainIds } from '../store/domain-sets';
import { type Lock, lockDomain, readHead } from '../store/lock-domain';
import type { Session } from '../store/session';
import { WriteQueue } from '../write/queue/write-queue';

/** This many domains at once keep both the process and the database busy. */
const MOST_AT_ONCE = 4;

const READ_AHEAD = 50;

export interface LockedOptions {
  /** For work that saves nothing, and so needs no lock. */
  readOnly?: boolean;
  /** The domain as it was read before the lock. That read found the tables complete, so they are checked again only if the domain has changed. */
  readAhead?: DomainState;
  /** For work that has a deadline already. */
  deadline?: Deadline;
}

export interface EachOptions<Read> {
  onProgress?: Progress;
  /** Reads what the work needs for the next few domains at once, with no lock. It may leave some domains out. */
  readAhead?(this: void, domainIds: readonly string[]): Promise<ReadonlyMap<string, Read>>;
}

/** Lists, visits and locks domains for the chores. */
@Injectable()
export class DomainWork {
  readonly limits: SettingLimits;

  constructor(
    @Inject(SettingConfig) config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(Startup) private readonly startup: Startup,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(ValidatorScope) private readonly scope: ValidatorScope,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
  ) {
    this.limits = { ...config.limits, ...CHORE_LIMITS };
  }

  /** Yields the domains' ids. The global level comes first, if it is among them. */
  async *ids(domains: DomainSet = ALL_DOMAINS): AsyncGenerator<string> {
    let last: string | undefined;
    do {
      const after = last;
      const page: string[] = await this.database.read((session) => nextDomainIds(session, domains, after));
      yield* page;
      last = page.at(-1);
    } while (last !== undefined);
  }

  countDomains(): Promise<number> {
    return this.longTransaction((session) => countDomainsIn(session, ALL_DOMAINS));
  }

  /**
   * Works on a few domains at a time, and stops at the first error. It leaves a connection free for the host's own writes.
   * @param work - Returns the number of rows that it changed in the domain.
   */
  async each<Read = never>(
    domains: DomainSet | readonly string[],
    work: (domainId: string, read: Read | undefined) => Promise<number>,
    { onProgress, readAhead }: EachOptions<Read> = {},
  ): Promise<SettingRowCount> {
    const listed = 'length' in domains;
    const total = listed
      ? domains.length
      : onProgress && (await this.longTransaction((session) => countDomainsIn(session, domains)));
    const ids = withReadAhead(listed ? domains : this.ids(domains), readAhead);
    const count = { rows: 0, domains: 0 };
    const errors: unknown[] = [];
    let done = 0;
    // The global level goes first and alone, as the domains are validated with its values.
    let global: Promise<number> | undefined;
    const worker = async (): Promise<void> => {
      for (let next = await ids.next(); !next.done && errors.length === 0; next = await ids.next()) {
        const isGlobal = next.value[0] === GLOBAL_ID;
        if (global) await global;
        const rows = await (isGlobal ? (global = work(...next.value)) : work(...next.value));
        count.rows += rows;
        count.domains += Number(rows > 0 && !isGlobal);
        onProgress?.(++done, Math.max(done, total ?? 0));
      }
    };
    if (this.startup.pending) await this.startup.demand();
    const length = Math.min(MOST_AT_ONCE, Math.max(1, this.database.halfOfPool - 1));
    await Promise.all(Array.from({ length }, () => worker().catch((error: unknown) => errors.push(error))));
    if (errors.length > 0) throw errors[0];
    return count;
  }

  /** Does the work under the domain's lock, and then brings this instance's cache up to date. */
  async locked<T>(
    domainId: string,
    work: (session: Session, lock: Lock) => Promise<WorkResult<T>>,
    { readOnly = false, readAhead, deadline: given }: LockedOptions = {},
  ): Promise<T> {
    const ask: typeof lockDomain = readOnly ? readHead : lockDomain;
    this.scope.refuseInside();
    const deadline = given ?? new Deadline(this.limits.writeTimeoutMs, () => unavailable(tookTooLong(domainId)));
    try {
      return await this.queue.transaction(domainId, deadline, async (session) => {
        const lock = await ask(session, domainId, this.limits, this.registry.definitions.anyGlobal);
        // During a restore, a sweep would find no value that holds a file, and an erasure would miss rows.
        if (!readAhead?.isAt(lock)) await checkComplete(session, domainId);
        return work(session, lock);
      });
    } finally {
      deadline.clear();
      this.cache.catchUp(domainId);
    }
  }

  /** Runs a statement over all domains, in a transaction that may take longer than a client's could. */
  async longTransaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    this.scope.refuseInside();
    if (this.startup.pending) await this.startup.demand();
    return this.database.limited(this.limits, () => unavailable(tookTooLong()), work);
  }
}

export function tookTooLong(domainId?: string): string {
  return `The work${domainId === undefined ? '' : ` on ${domainId}`} took too long, and was undone.`;
}

async function* withReadAhead<Read>(
  ids: Iterable<string> | AsyncIterable<string>,
  readAhead: EachOptions<Read>['readAhead'],
): AsyncGenerator<[string, Read | undefined]> {
  const read = async (batch: string[]): Promise<[string, Read | undefined][]> => {
    const found = batch.length > 0 ? await readAhead?.(batch) : undefined;
    return batch.map((id) => [id, found?.get(id)]);
  };
  const batch: string[] = [];
  let ready = read([]);
  for await (const id of ids) {
    if (batch.push(id) < READ_AHEAD) continue;
    // One batch is read while the work on the previous batch goes on. A failed read is thrown when that batch's turn comes.
    const next = read(batch.splice(0));
    next.catch(() => undefined);
    yield* await ready;
    ready = next;
  }
  yield* await ready;
  yield* await read(batch);
}
