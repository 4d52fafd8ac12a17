import { Inject, Injectable } from '@nestjs/common';
import { DomainWork } from '../../engine/chores/domain-work';
import { Database } from '../../engine/store/database';
import { domainsToSweep, sweepUploads } from '../../engine/store/media-rows';
import { log, messageOf } from '../../support/log';

const INTERVAL_MS = 60 * 60 * 1000;

/** Removes the uploads that no setting came to use. Several instances may sweep at once: the second finds nothing left to do. */
@Injectable()
export class MediaSweeper {
  private timer: NodeJS.Timeout | undefined;
  private sweeping: Promise<void> | undefined;

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(DomainWork) private readonly work: DomainWork,
  ) {}

  start(): void {
    const sweep = (): void => {
      this.sweeping ??= this.sweep()
        .catch((error: unknown) => log.warn(`Unused uploads could not be removed this time: ${messageOf(error)}`))
        .finally(() => (this.sweeping = undefined));
    };
    this.timer = setInterval(sweep, INTERVAL_MS).unref();
    sweep();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await this.sweeping;
  }

  private async sweep(): Promise<void> {
    for (const domainId of await this.database.read(domainsToSweep)) {
      if (!this.timer) return;
      await this.work.locked(domainId, async (session) => ({
        result: await sweepUploads(session, domainId),
        commit: true,
      }));
    }
  }
}
