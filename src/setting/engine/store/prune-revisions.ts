import type { Session } from './session';

/**
 * Removes a domain's revisions up to `last`, but none from the first that was made at `before` or later. So it always goes from the
 * oldest on, whatever the clock did: a gap would make a cache miss the changes in it. The domain must be locked.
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
