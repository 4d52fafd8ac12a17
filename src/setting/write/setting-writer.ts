import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../core/caller';
import { Deadline } from '../core/deadline';
import { SettingConfig } from '../core/options';
import { throwOnBlocker } from '../core/setting-error';
import { DomainState } from '../read/domain-state';
import { EffectiveValues } from '../read/effective-values';
import { PartnerDirectory } from '../read/partner-directory';
import { bringForward, type CachePin, StateCache } from '../read/state-cache';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { Database, type WorkResult } from '../store/database';
import { lockTimeout, unavailable, UnknownOutcomeError } from '../store/database-errors';
import { lockDomain, readHead } from '../store/lock-domain';
import { saveRevisions } from '../store/save-revision';
import type { Session } from '../store/session';
import { checkWrite } from './plan/change-shape';
import { DatabaseRules } from './validate/database-rules';
import { HostTransactions } from './host-transactions';
import { Judge } from './judge';
import { Riders } from './riders';
import { ValidatorScope } from './validate/validator-scope';
import { WriteQueue } from './queue/write-queue';
import type { Write, WriteOptions } from './write';
import type { WriteResult } from './write-result';

/** The one way to change a setting. */
@Injectable()
export class SettingWriter {
  private readonly judge: Judge;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) values: EffectiveValues,
    @Inject(PartnerDirectory) private readonly directory: PartnerDirectory,
    @Inject(DatabaseRules) private readonly databaseRules: DatabaseRules,
    @Inject(HostTransactions) private readonly hostTransactions: HostTransactions,
    @Inject(ValidatorScope) scope: ValidatorScope,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
  ) {
    this.judge = new Judge(config, values, scope);
  }

  /** Saves all of the changes as one revision, or none of them. */
  async write(
    changes: Write['changes'],
    registry: SettingValidatorRegistry,
    caller: Caller,
    options: WriteOptions = {},
  ): Promise<WriteResult> {
    this.judge.scope.refuseInside();
    if (this.database.start) await this.database.start();
    const limits = options.limits ? { ...this.config.limits, ...options.limits } : this.config.limits;
    const runner = this.hostTransactions.runnerOf(options.manager);
    // The plan checks this too. A write that is bound to fail need not wait for the lock first.
    if (!options.dryRun && typeof changes !== 'function') throwOnBlocker(checkWrite(changes, options, limits));

    const deadline = new Deadline(limits.writeTimeoutMs, () =>
      unavailable(`The write took more than ${limits.writeTimeoutMs} ms (limits.writeTimeoutMs). Nothing was saved.`),
    );
    try {
      // Asked before the lock is taken, so that the host's query does not lengthen it.
      const partners = await deadline.race(this.directory.of(caller));
      const write = { changes, registry, caller, options, partners, deadline, limits };
      if (!runner) {
        return await this.queue.run(write, (line) => {
          const riders = new Riders(line);
          const result = this.transact(write, riders);
          riders.follow(result);
          return result;
        });
      }

      // It skips the queue, as its transaction may hold the lock that the queue's head is waiting for. And what it reads
      // stays out of the cache, as it may never be committed.
      const { domainId } = caller;
      const reader: CachePin = {
        latest: () => this.cache.known(domainId),
        update: (state) => state,
        expect() {},
        release() {},
      };
      return await this.hostTransactions.join(runner, domainId, deadline, async (session) => {
        const { result } = await this.attempt(write, session, reader);
        // Even if it changed nothing: going back to the savepoint would also undo what the host did meanwhile.
        return { result, commit: result.applied };
      });
    } finally {
      deadline.clear();
    }
  }

  private async transact(write: Write, riders: Riders): Promise<WriteResult> {
    const { domainId } = write.caller;
    const pin = this.cache.pin(domainId);
    try {
      const result = await this.database.transaction(write.deadline, (session) =>
        this.attempt(write, session, pin, riders),
      );
      if (result.applied)
        for (const { proposed, current } of [result, ...riders.accepted]) pin.update(proposed, current);
      return result;
    } catch (error) {
      // Its sender has been told to read before trying again, and must then see it if it was saved.
      if (error instanceof UnknownOutcomeError) this.cache.catchUp(domainId);
      throw error;
    } finally {
      if (!write.options.dryRun) pin.expect(undefined);
      pin.release();
    }
  }

  private async attempt(
    write: Write,
    session: Session,
    pin: CachePin,
    riders?: Riders,
  ): Promise<WorkResult<WriteResult>> {
    const { domainId } = write.caller;
    const { limits } = write;

    const earlier = pin.latest();
    // A statement waits for a locked table before it can set its own time-outs.
    const patience = setTimeout(() => write.deadline.expire(lockTimeout(limits)), limits.lockTimeoutMs);
    const asked = (write.options.dryRun ? readHead : lockDomain)(session, domainId, limits);
    const head = await asked.finally(() => clearTimeout(patience));
    const basis = pin.latest();
    const known = basis ?? DomainState.empty(domainId);
    const current = known.isAt(head) ? known : await bringForward(session, domainId, basis);
    pin.update(current, earlier);

    const changes = typeof write.changes === 'function' ? await write.changes(current, session) : write.changes;
    const access = this.databaseRules.accessThrough(session, write.caller);
    const result = await this.judge.decide(this.judge.propose(write, changes, current, head.now), access);
    if (!result.applied || result.steps.length === 0) return { result, commit: false };

    write.deadline.throwIfExpired();
    await riders?.board(this.judge, result, access);
    const saved = [result, ...(riders?.accepted ?? [])].filter(({ steps }) => steps.length > 0);
    await saveRevisions(session, saved);
    pin.expect((saved.at(-1) as WriteResult).revision);
    return { result, commit: true };
  }
}
