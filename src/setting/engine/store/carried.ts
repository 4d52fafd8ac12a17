import { escapeLiteral } from 'pg';
import { fromPartnerColumn, type Level } from '../../model/level';
import type { RenameKey } from './renames';
import { rowStores } from './row-stores';
import type { Session } from './session';

/** The comment of a carry-over's revision begins with this, and a revert knows such a revision by it. */
export const CARRIED_OVER = 'Carried over from ';

/** By level, the versions of the old row and of the new one when they last agreed. 0 stands for no row. */
type AgreedVersions = ReadonlyMap<Level, readonly [old: number, current: number]>;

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

/** Loads how far each rename that is not retired has come in these domains. */
export async function loadCarried(session: Session, domainIds: readonly string[]): Promise<Carried[]> {
  const { carried, renames, hasLevels } = session.tables;
  const byStore = (column: string): string =>
    `json_build_array(${column}, ${hasLevels ? `level_${column}` : 'json_build_object()'})`;
  type Stored = Omit<Carried, 'versions' | 'resets'> & { versions: ByStore<[number, number]>; resets: ByStore<number> };
  const rows = await session.json<Stored[] | null>(
    `SELECT json_agg(json_build_object(
       'domainId', domain_id, 'renameId', id, 'name', name, 'oldName', old_name, 'due', due,
       'versions', ${byStore('versions')}, 'resets', ${byStore('resets')}))
     FROM ${carried} JOIN ${renames} ON id = rename_id WHERE domain_id = ANY ($1) AND NOT retired`,
    [domainIds],
  );
  return (rows ?? []).map((row) => ({ ...row, versions: byLevel(row.versions), resets: byLevel(row.resets) }));
}

type ByStore<T> = [byPartnerColumn: Record<string, T>, byLevel: Record<string, T>];

function byLevel<T>([first, second]: ByStore<T>): Map<Level, T> {
  return new Map([
    ...Object.entries(first).map(([stored, value]) => [fromPartnerColumn(stored), value] as const),
    ...(Object.entries(second) as [Level, T][]),
  ]);
}

/** Saves the agreed versions and clears `due`, in the same round trip as COMMIT. The domains must be locked. */
export function saveCarried(session: Session, entries: readonly CarriedVersions[]): void {
  const statements = entries.map(({ domainId, renameId, versions }) => {
    const [first, second] = rowStores(session.tables).map(({ stored }) => {
      const pairs = [...versions].filter(([level]) => stored(level) !== undefined);
      return escapeLiteral(JSON.stringify(Object.fromEntries(pairs.map(([level, pair]) => [stored(level), pair]))));
    });
    return `UPDATE ${session.tables.carried} SET due = false, versions = ${first}, level_versions = ${second}
            WHERE domain_id = ${escapeLiteral(domainId)} AND rename_id = ${escapeLiteral(renameId)}`;
  });
  session.defer(statements.join('; '));
}

/** Stops the removal of a retired name's rows from being carried over to the new name. The statement is sent with COMMIT. */
export function forgetCarried(session: Session, domainId: string, oldName: string): void {
  const { carried, renames } = session.tables;
  session.defer(
    `DELETE FROM ${carried} WHERE domain_id = ${escapeLiteral(domainId)}
     AND rename_id IN (SELECT id FROM ${renames} WHERE old_name = ${escapeLiteral(oldName)})`,
  );
}
