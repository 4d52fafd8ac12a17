import { escapeLiteral } from 'pg';
import { fromPartnerColumn, type Level } from '../../model/level';
import type { RenameKey } from './renames';
import { storesOf } from './row-stores';
import type { Session } from './session';

/** The comment of a carry-over's revision begins with this, and a revert knows such a revision by it. */
export const CARRIED_OVER = 'Carried over from ';

/** By level, the versions of the old row and of the new one when they last agreed. 0 stands for no row. */
export type AgreedVersions = ReadonlyMap<Level, readonly [old: number, current: number]>;

/** A row of `CarriedEntity`, with its rename. */
export interface Carried extends RenameKey {
  domainId: string;
  renameId: string;
  due: boolean;
  versions: AgreedVersions;
  /** By level, the last revision that removed the new row. */
  resets: ReadonlyMap<Level, number>;
}

export type CarriedVersions = Pick<Carried, 'domainId' | 'renameId' | 'versions'>;

/** What is known of these domains' renames. */
export async function loadCarried(session: Session, domainIds: readonly string[]): Promise<Carried[]> {
  const { carried, renames, hasLevels } = session.tables;
  const byStore = (column: string): string =>
    `json_build_array(${column}, ${hasLevels ? `level_${column}` : 'json_build_object()'})`;
  const { json } = await session.one<{ json: string | null }>(
    `SELECT json_agg(json_build_object(
       'domainId', domain_id, 'renameId', id, 'name', name, 'oldName', old_name, 'due', due,
       'versions', ${byStore('versions')}, 'resets', ${byStore('resets')}))::text AS json
     FROM ${carried} JOIN ${renames} ON id = rename_id WHERE domain_id = ANY ($1) AND NOT retired`,
    [domainIds],
  );
  type Stored = Omit<Carried, 'versions' | 'resets'> & {
    versions: ByStore<[number, number]>;
    resets: ByStore<number>;
  };
  const rows = JSON.parse(json ?? '[]') as Stored[];
  return rows.map((row) => ({ ...row, versions: byLevel(row.versions), resets: byLevel(row.resets) }));
}

type ByStore<T> = [byPartnerColumn: Record<string, T>, byLevel: Record<string, T>];

function byLevel<T>([first, second]: ByStore<T>): Map<Level, T> {
  return new Map([
    ...Object.entries(first).map(([stored, value]) => [fromPartnerColumn(stored), value] as const),
    ...(Object.entries(second) as [Level, T][]),
  ]);
}

/** Notes that these are no longer due, with their new versions. It shares the round trip of COMMIT. The domains must be locked. */
export function saveCarried(session: Session, entries: readonly CarriedVersions[]): void {
  const statements = entries.map(({ domainId, renameId, versions }) => {
    const [first, second] = storesOf(session.tables).map(({ stored }) => {
      const pairs = [...versions].filter(([level]) => stored(level) !== undefined);
      return escapeLiteral(JSON.stringify(Object.fromEntries(pairs.map(([level, pair]) => [stored(level), pair]))));
    });
    return `UPDATE ${session.tables.carried} SET due = false, versions = ${first}, level_versions = ${second}
            WHERE domain_id = ${escapeLiteral(domainId)} AND rename_id = ${escapeLiteral(renameId)}`;
  });
  session.defer(statements.join('; '));
}

/** For a domain whose old rows are retired, so that their removal is not carried over. It shares the round trip of COMMIT. */
export function forgetCarried(session: Session, domainId: string, oldName: string): void {
  const { carried, renames } = session.tables;
  session.defer(
    `DELETE FROM ${carried} WHERE domain_id = ${escapeLiteral(domainId)}
     AND rename_id IN (SELECT id FROM ${renames} WHERE old_name = ${escapeLiteral(oldName)})`,
  );
}
