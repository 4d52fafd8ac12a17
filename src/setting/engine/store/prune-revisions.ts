import type { Session } from './session';

/**
 * Removes a domain's revisions up to `last`, and stops at the first revision that was made at `before` or later. Even if the clock has
 * jumped, this leaves no gap in the history, which would make a cache miss changes. The domain must be locked.
 */
export function pruneRevisions(
  session: Session,
  domainId: string,
  last: number,
  before: Date | undefined,
): Promise<{ revisions: number; entries: number }> {
  const { revisions, history, levelHistory, media } = session.tables;
  const removeFrom = (table: string): string =>
    `DELETE FROM ${table} USING kept WHERE domain_id = $1 AND revision < first RETURNING 1`;
  return session.one(
    `WITH kept AS (SELECT least(min(revision), $2 + 1) AS first FROM ${revisions} WHERE domain_id = $1 AND at >= $3),
          entries AS (${removeFrom(history)}), level_entries AS (${removeFrom(levelHistory)}),
          files AS (UPDATE ${media} m SET kept = false WHERE domain_id = $1 AND m.kept),
          gone AS (${removeFrom(revisions)})
     SELECT (SELECT count(*) FROM gone)::integer AS revisions,
            ((SELECT count(*) FROM entries) + (SELECT count(*) FROM level_entries))::integer AS entries`,
    [domainId, last, before?.toISOString() ?? null],
  );
}
