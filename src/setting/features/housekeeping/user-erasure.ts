import { Inject, Injectable } from '@nestjs/common';
import type { Progress } from '../../config/launch';
import { DomainWork } from '../../engine/chores/domain-work';
import { restamp } from '../../engine/store/restamp';
import { domainsNamingUser, eraseUser } from '../../engine/store/user-details';
import type { SettingRowCount } from '../../model/results';

/** Removes what is stored about a person, apart from their id. It makes no revision, as the revision's history would keep the person's overrides. */
@Injectable()
export class UserErasure {
  constructor(@Inject(DomainWork) private readonly work: DomainWork) {}

  async erase(
    userId: string,
    { dryRun = false, onProgress }: { dryRun?: boolean; onProgress?: Progress },
  ): Promise<SettingRowCount> {
    const eraseIn = (domainId: string): Promise<number> =>
      this.work.locked(domainId, async (session, { revision }) => {
        const rows = await eraseUser(session, domainId, userId);
        const commit = rows > 0 && !dryRun;
        // The new stamp makes every instance reload the domain, as their caches hold the writers too.
        if (commit) await restamp(session, domainId, revision);
        return { result: rows, commit };
      });
    return this.work.each(await this.work.longTransaction((session) => domainsNamingUser(session, userId)), eraseIn, {
      onProgress,
    });
  }
}
