import { Inject, Injectable } from '@nestjs/common';
import { restamp } from '../store/restamp';
import { DomainWork } from './domain-work';

@Injectable()
export class Housekeeping {
  constructor(@Inject(DomainWork) private readonly work: DomainWork) {}

  /** Gives the number of revisions removed. */
  async pruneHistory(before: Date, domainId: string | undefined): Promise<number> {
    if (!(before instanceof Date) || Number.isNaN(before.getTime())) throw new TypeError('"before" must be a Date.');
    let removed = 0;
    for await (const id of domainId === undefined ? this.work.ids() : [domainId]) {
      removed += await this.work.locked(id, async (session) => {
        const { revisions, history, media } = session.tables;
        // Always from the oldest on, whatever the clock did: a gap would make a cache miss the changes in it.
        const { count } = await session.one<{ count: number }>(
          `WITH recent AS (SELECT coalesce(min(revision), ${2 ** 31 - 1}) AS first FROM ${revisions} WHERE domain_id = $1 AND at >= $2),
                entries AS (DELETE FROM ${history} USING recent WHERE domain_id = $1 AND revision < first),
                files AS (UPDATE ${media} SET kept = false WHERE domain_id = $1 AND kept),
                gone AS (DELETE FROM ${revisions} USING recent WHERE domain_id = $1 AND revision < first RETURNING 1)
           SELECT count(*)::integer AS count FROM gone`,
          [id, before.toISOString()],
        );
        return { result: count, commit: count > 0 };
      });
    }
    return removed;
  }

  /** The domain's id and its revision number stay, so that no instance takes an older state for a newer one. */
  async removeDomain(domainId: string): Promise<void> {
    await this.work.locked(domainId, async (session, { revision }) => {
      const { values, history, revisions, media, domains } = session.tables;
      for (const table of [values, history, revisions, media])
        await session.query(`DELETE FROM ${table} WHERE domain_id = $1`, [domainId]);
      await session.query(`UPDATE ${domains} SET revision = revision + 1, removed_at = revision + 1 WHERE id = $1`, [
        domainId,
      ]);
      await restamp(session, domainId, revision + 1);
      return { result: undefined, commit: true };
    });
  }
}
