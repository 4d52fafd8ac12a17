import { isOverride, type Level } from '../../model/level';
import { CARRIED_OVER } from './carried';
import { itemBytes, type Pieces, readInPieces } from './pieces';
import { epochMs } from './row-json';
import { inAllStores } from './row-stores';
import type { Session } from './session';
import type { RowKey, SettingRow } from './setting-row';

export interface PastRow extends Pick<
  SettingRow,
  'id' | 'level' | 'name' | 'category' | 'description' | 'value' | 'sealed' | 'locked'
> {
  /** False for a row that was created later. */
  existed: boolean;
  /** The first revision that has changed the row since. */
  changedIn: number;
  /** The names that the row has been given since. */
  laterNames: string[] | null;
}

/** What is known of the revision that a revert goes back to. */
export interface PastRevision {
  /** When the revision was made. Null for revision 0, and for a revision that has been pruned. */
  at: number | null;
  /** No earlier revision has been pruned. */
  hasWholeHistory: boolean;
  /** The later revisions that have carried renamed settings over. */
  carryOvers: number[];
}

/** The rows that a revert needs to know of. */
export interface PastQuery {
  domainId: string;
  from: number;
  to: number;
  /** Only the rows that have had one of these names meanwhile. */
  names: readonly string[] | undefined;
  /** The query covers this level and the levels that inherit from it. */
  level: Level;
  /** A row that has been created and removed again is left out, unless it had one of these names. */
  evenIfGone: readonly string[];
}

/**
 * Returns each row that changed after `from` and up to `to`, as it was at `from`, or undefined if history no longer reaches back so far.
 * @param reserve - Called with the size of the rows before they are read.
 */
export function rowsAt(
  session: Session,
  query: PastQuery,
  reserve: (bytes: number) => Promise<void> | undefined,
): Promise<PastRow[] | undefined> {
  const { domainId, from, to, names, level: within, evenIfGone } = query;
  const span = 'domain_id = $1 AND revision > $2 AND revision <= $3';
  const first = inAllStores(session.tables, ({ history, level, locked }) => {
    const named = `SELECT row_id FROM ${history} WHERE ${span} AND name = ANY ($4)
                   UNION SELECT row_id FROM ${history} WHERE ${span} AND previous_name = ANY ($4)`;
    return `SELECT row_id, ${level} AS level, name, previous_name, action, revision, before_category, before_description, before_value,
              before_sealed, ${locked('before_locked')} AS locked, row_number() OVER life AS place,
              sum(CASE action WHEN 'CREATE' THEN 1 WHEN 'DELETE' THEN -1 ELSE 0 END) OVER life AS added,
              array_agg(name) FILTER (WHERE previous_name IS NOT NULL) OVER life AS later_names
            FROM ${history}
            WHERE ${span} AND ${names ? `row_id IN (${named})` : '$4::text[] IS NULL'} AND ($5::text IS NULL OR ${level} = $5)
            WINDOW life AS (PARTITION BY row_id ORDER BY revision ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)`;
  });
  const list = {
    source: `SELECT *, ${itemBytes('name', 'level', 'before_category', 'before_description', 'before_value', 'before_sealed')} AS bytes
             FROM (${first}) AS entries WHERE place = 1 AND (action <> 'CREATE' OR added > 0 OR name = ANY ($6)) ORDER BY name, level`,
    item: `json_build_object(
      'id', row_id, 'level', level, 'name', coalesce(previous_name, name), 'existed', action <> 'CREATE',
      'category', before_category, 'description', before_description, 'value', before_value, 'sealed', before_sealed, 'locked', locked,
      'changedIn', revision, 'laterNames', CASE WHEN later_names IS NOT NULL THEN ARRAY(SELECT DISTINCT unnest(later_names) ORDER BY 1) END)`,
    header: `(SELECT count(*) FROM ${session.tables.revisions} WHERE ${span}) = $3 - $2`,
    parameters: [domainId, from, to, names ?? null, isOverride(within) ? within : null, evenIfGone],
  };
  return readInPieces(session, list, async ({ header: reaches, bytes, pieces }: Pieces<boolean, PastRow>) => {
    if (!reaches) return undefined;
    await reserve(bytes);
    const rows: PastRow[] = [];
    for await (const piece of pieces) rows.push(...piece);
    return rows;
  });
}

export async function pastRevision(session: Session, domainId: string, revision: number): Promise<PastRevision> {
  const { revisions, domains } = session.tables;
  return session.json(
    `json_build_object(
       'at', (SELECT ${epochMs('at')} FROM ${revisions} WHERE domain_id = $1 AND revision = $2),
       'hasWholeHistory', EXISTS (
         SELECT FROM ${revisions} WHERE domain_id = $1 AND revision = (SELECT removed_at + 1 FROM ${domains} WHERE id = $1)),
       'carryOvers', ARRAY(
         SELECT revision FROM ${revisions} WHERE domain_id = $1 AND revision > $2 AND writer IS NULL AND starts_with(comment, $3)))`,
    [domainId, revision, CARRIED_OVER],
  );
}

/** Returns the level and name of each row with one of these names that was removed up to a revision, as far as the history reaches. */
export function resetsUpTo(
  session: Session,
  domainId: string,
  names: readonly string[],
  revision: number,
): Promise<RowKey[]> {
  const resets = inAllStores(
    session.tables,
    ({ history, level }) =>
      `SELECT DISTINCT ${level} AS level, name FROM ${history}
       WHERE domain_id = $1 AND name = ANY ($2) AND action = 'DELETE' AND revision <= $3`,
  );
  return session.query<RowKey>(resets, [domainId, names, revision]);
}
