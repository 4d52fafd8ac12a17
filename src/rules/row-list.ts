const MOST_SHOWN = 20;

/** Lists the rows of a file that a violation concerns, as in `2, 5`. Returns undefined unless there are several. */
export function formatRowList({ params }: { params: Record<string, unknown> | null }): string | undefined {
  const rows = params?.rows;
  if (!Array.isArray(rows) || rows.length < 2) return undefined;
  return rows.slice(0, MOST_SHOWN).join(', ') + (rows.length > MOST_SHOWN ? ', …' : '');
}
