import { escapeLiteral } from 'pg';
import {
  type Lineage,
  mergeRenames,
  type NameRecord,
  type NameRecords,
  type RecordedRename,
} from '../../model/name-record';
import { incomplete } from './completeness';
import type { Session } from './session';
import { lockKeys, notifyAll } from './table-keys';
import type { Tables } from './tables';

/** The payload that tells the listeners that the recorded names have changed. Release 0.1.0 ignores it, as it is not a JSON list. */
export const NAMES_NOTICE = 'names';

/**
 * An SQL expression for the records' version, as text. A statement that reads settings includes it, and so shows in the same round
 * trip whether the records in memory are current. It is null on the tables of format 1.
 * @param held - Keeps the records from changing until the transaction ends, and waits for a change that is under way.
 */
export function namesVersion(tables: Tables, held = false): string {
  const { meta } = tables;
  if (!held) return `(SELECT value FROM ${meta} WHERE key = 'names')`;
  const queued = queueKeys(tables).map((key, n) => `pg_advisory_xact_lock_shared(${key}) AS queue${n}`);
  return `(SELECT value FROM ${meta} m, ${queued.join(', ')} WHERE key = 'names' FOR SHARE OF m)`;
}

/** The keys of advisory locks that only put the waiters in order. With the row's lock alone, a stream of writes could keep a change waiting for ever. */
function queueKeys(tables: Tables): string[] {
  return lockKeys(tables, tables.meta).map((key) => `${key}, 0`);
}

/** The longest that a change of the records keeps new writes waiting. After that, the change waits for a gap between the writes. */
const QUEUE_MS = 2000;

export async function readNamesVersion(session: Session): Promise<number> {
  const [row] = await session.quietly<{ version: string | null }>(`SELECT ${namesVersion(session.tables)} AS version`);
  return Number(row?.version);
}

/** @throws IncompleteTablesError if a restore has brought the version back, and not yet the records */
export async function loadNames(session: Session): Promise<NameRecords> {
  const loaded = await readNames(session);
  if (loaded.version > 0 && loaded.byName.size === 0)
    throw incomplete(session.tables, `${session.tables.names} is empty.`);
  return loaded;
}

/** The row `lineage` of the table `meta`. */
interface StoredLineage {
  renames: readonly RecordedRename[];
  retiredAt: [name: string, at: number][];
  replaced: Lineage['replaced'];
}

/** Release 0.2.0 stores no lineage. So its renames are read from their own table, and its retirements are dated at the present version. */
async function readNames(session: Session): Promise<NameRecords> {
  const { tables } = session;
  type Stored = [version: string | null, NameRecord[] | null, RecordedRename[] | null, StoredLineage | null];
  const [version, records, tracked, lineage] = await session.json<Stored>(
    `json_build_array(${namesVersion(tables)},
       (SELECT json_agg(json_build_object(
          'name', name, 'governedBy', governed_by, 'read', read_privilege, 'write', write_privilege, 'secret', secret))
        FROM ${tables.names}),
       (SELECT json_agg(json_build_object('name', name, 'oldName', old_name, 'verbatim', false)) FROM ${tables.renames}),
       (SELECT value::json FROM ${tables.meta} WHERE key = 'lineage'))`,
    [],
    { quietly: true },
  );
  const retired = (records ?? []).filter(({ governedBy }) => !governedBy);
  return {
    version: Number(version),
    byName: new Map(records?.map((record) => [record.name, record])),
    renames: mergeRenames(tracked ?? [], lineage?.renames ?? []),
    retiredAt: new Map([...retired.map(({ name }) => [name, Number(version)] as const), ...(lineage?.retiredAt ?? [])]),
    replaced: lineage?.replaced ?? [],
  };
}

/**
 * Locks the records for a change, and returns them as they are. It waits for other such changes, and for the writes that hold the version.
 * The new version follows the clock, so that no version is used twice after a backup is restored.
 */
export async function lockNames(session: Session): Promise<NameRecords> {
  const { tables } = session;
  await session.script(
    `DO ${escapeLiteral(`
      DECLARE usual text := current_setting('lock_timeout');
      BEGIN
        PERFORM set_config('lock_timeout', '${QUEUE_MS}', true);
        PERFORM ${queueKeys(tables)
          .map((key) => `pg_advisory_xact_lock(${key})`)
          .join(', ')};
        PERFORM set_config('lock_timeout', usual, true);
      EXCEPTION WHEN lock_not_available OR deadlock_detected THEN NULL;
      END`)}`,
  );
  await session.query(
    `WITH raised AS (
       INSERT INTO ${tables.meta} AS m (key, value) VALUES ('names', (extract(epoch FROM clock_timestamp()) * 1000)::bigint)
       ON CONFLICT (key) DO UPDATE SET value = greatest(m.value::bigint + 1, excluded.value::bigint)
     )
     SELECT ${notifyAll(tables, `'${NAMES_NOTICE}'`)}`,
  );
  return readNames(session);
}

/** The records must be locked. */
export async function saveNames(session: Session, records: readonly NameRecord[], lineage: Lineage): Promise<void> {
  const stored: StoredLineage = {
    renames: lineage.renames,
    retiredAt: [...lineage.retiredAt],
    replaced: lineage.replaced,
  };
  await session.query(
    `WITH lineage AS (
       INSERT INTO ${session.tables.meta} (key, value) VALUES ('lineage', $2) ON CONFLICT (key) DO UPDATE SET value = excluded.value
     )
     INSERT INTO ${session.tables.names} (name, governed_by, read_privilege, write_privilege, secret)
     SELECT * FROM json_to_recordset($1) AS r (name text, "governedBy" text, read text, write text, secret boolean)
     ON CONFLICT (name) DO UPDATE SET governed_by = excluded.governed_by, read_privilege = excluded.read_privilege,
       write_privilege = excluded.write_privilege, secret = excluded.secret`,
    [JSON.stringify(records), JSON.stringify(stored)],
  );
}
