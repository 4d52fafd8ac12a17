import type { Session } from './session';

export interface RowCount {
  rows: number;
  domains: number;
}

/** Whether any domain has a row of one of these names. */
export async function hasRowsNamed(session: Session, names: readonly string[]): Promise<boolean> {
  const found = await session.query(`SELECT 1 FROM ${session.tables.values} WHERE name = ANY ($1) LIMIT 1`, [names]);
  return found.length > 0;
}

export function countRowsNamed(session: Session, name: string): Promise<RowCount> {
  return session.one(
    `SELECT count(*)::integer AS rows, count(DISTINCT domain_id)::integer AS domains FROM ${session.tables.values} WHERE name = $1`,
    [name],
  );
}

/** A query for the ids of the domains that have a row of the name in `$1`. */
export function domainsWithName({ tables }: Session): string {
  return `SELECT DISTINCT domain_id AS id FROM ${tables.values} WHERE name = $1`;
}
