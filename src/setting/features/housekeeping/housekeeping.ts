import { Inject, Injectable } from '@nestjs/common';
import type { Progress } from '../../config/launch';
import { DomainWork } from '../../engine/chores/domain-work';
import { ALL_DOMAINS } from '../../engine/store/domain-sets';
import { pruneRevisions } from '../../engine/store/prune-revisions';
import { restamp } from '../../engine/store/restamp';
import type { SettingRowCount } from '../../model/results';

interface PruneRequest {
  before?: Date;
  keep?: number;
  /** Without it, every domain is pruned. */
  domainId?: string;
  dryRun?: boolean;
  onProgress?: Progress;
}

@Injectable()
export class Housekeeping {
  constructor(@Inject(DomainWork) private readonly work: DomainWork) {}

  /** In the result, `rows` counts the history entries of the removed revisions. */
  async pruneHistory(request: PruneRequest): Promise<SettingRowCount & { revisions: number }> {
    const { before, keep, domainId, dryRun = false, onProgress } = request;
    if (before === undefined && keep === undefined) throw new TypeError('Give "before", "keep" or both.');
    if (before !== undefined && (!(before instanceof Date) || Number.isNaN(before.getTime()))) {
      throw new TypeError('"before" must be a Date.');
    }
    if (keep !== undefined && (!Number.isSafeInteger(keep) || keep < 0)) {
      throw new TypeError('"keep" must be a whole number, 0 or more.');
    }
    let revisions = 0;
    const prune = async (id: string): Promise<number> => {
      const removed = await this.work.locked(id, async (session, { revision }) => {
        const result = await pruneRevisions(session, id, Math.max(0, revision - (keep ?? 0)), before);
        return { result, commit: !dryRun && result.revisions > 0 };
      });
      revisions += removed.revisions;
      return removed.entries;
    };
    const count = await this.work.each(domainId === undefined ? ALL_DOMAINS : [domainId], prune, { onProgress });
    return { ...count, revisions };
  }

  /** Deletes all that a domain has stored. Its id and revision number stay, so that no instance takes an older state for a newer one. */
  async removeDomain(domainId: string): Promise<void> {
    await this.work.locked(domainId, async (session, { revision }) => {
      const { values, history, levelValues, levelHistory, revisions, media, carried, domains } = session.tables;
      for (const table of [values, history, levelValues, levelHistory, revisions, media, carried])
        await session.query(`DELETE FROM ${table} WHERE domain_id = $1`, [domainId]);
      await session.query(`UPDATE ${domains} SET revision = revision + 1, removed_at = revision + 1 WHERE id = $1`, [
        domainId,
      ]);
      await restamp(session, domainId, revision + 1);
      return { result: undefined, commit: true };
    });
  }
}
