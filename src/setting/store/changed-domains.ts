import type { Session } from './session';

/** Which of these domains are no longer at these stamps. It is one query, however many they are. */
export async function changedDomains(
  session: Session,
  known: readonly { domainId: string; stamp: string | null }[],
): Promise<string[]> {
  const rows = await session.quietly<{ id: string }>(
    `SELECT id FROM unnest($1::text[], $2::uuid[]) AS known (id, stamp) LEFT JOIN ${session.tables.domains} d USING (id)
     WHERE d.stamp IS DISTINCT FROM known.stamp`,
    [known.map(({ domainId }) => domainId), known.map(({ stamp }) => stamp)],
  );
  return rows.map(({ id }) => id);
}
