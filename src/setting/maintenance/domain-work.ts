import { Inject, Injectable } from '@nestjs/common';
import { Deadline } from '../core/deadline';
import { PATIENT_LIMITS } from '../core/limits';
import { SettingConfig } from '../core/options';
import { StateCache } from '../read/state-cache';
import { ValidatorScope } from '../read/validator-scope';
import { Database, type WorkResult } from '../store/database';
import { unavailable } from '../store/database-errors';
import { type Lock, lockDomain } from '../store/lock-domain';
import type { Session } from '../store/session';
import { WriteQueue } from '../write/queue/write-queue';

const IDS_PER_QUERY = 1000;

/** What every chore on whole domains needs. */
@Injectable()
export class DomainWork {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(ValidatorScope) private readonly scope: ValidatorScope,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
  ) {}

  /** Every domain that has been written to, apart from those removed. */
  async *ids(): AsyncGenerator<string> {
    for (let last: string | undefined = ''; last !== undefined;) {
      const page: { id: string }[] = await this.database.read((session) =>
        session.query(
          `SELECT id FROM ${session.tables.domains} WHERE id > $1 AND revision > removed_at ORDER BY id LIMIT ${IDS_PER_QUERY}`,
          [last],
        ),
      );
      for (const { id } of page) yield id;
      last = page.at(-1)?.id;
    }
  }

  /** Holds off the domain's writers meanwhile, and shows the outcome to this instance's readers at once. */
  async locked<T>(domainId: string, work: (session: Session, lock: Lock) => Promise<WorkResult<T>>): Promise<T> {
    this.scope.refuseInside();
    const limits = { ...this.config.limits, ...PATIENT_LIMITS };
    const deadline = new Deadline(limits.writeTimeoutMs, () =>
      unavailable(`The work on ${domainId} took too long, and was undone.`),
    );
    try {
      return await this.queue.transaction(domainId, deadline, async (session) =>
        work(session, await lockDomain(session, domainId, limits)),
      );
    } finally {
      deadline.clear();
      this.cache.catchUp(domainId);
    }
  }
}
