import type { Writer } from '../../model/identity';
import { Pace } from '../../support/pace';
import { namesVersion } from './name-records';
import { type RowStore, rowStores } from './row-stores';
import type { Session } from './session';
import { actionOf, affectedRow, type Head, type RowChange, type SettingRow } from './setting-row';
import { notifyAll } from './table-keys';

export interface Revision extends Head {
  domainId: string;
  at: number;
  writer: Writer | null;
  comment: string | null;
}

/** Stored with each revision. Once levels are in use, a trigger refuses a revision without it. */
const FORMAT = 3;

/** A write that joins the host's transaction sets this variable, which lasts until that transaction ends. */
export const JOIN = `set_config('setting_base.joined', '1', true)`;
/** This expression fails if the host has ended its transaction since `JOIN`. The save would otherwise commit by itself. */
const STILL_JOINED = `current_setting('setting_base.joined')::integer`;

const PIECE_CHARACTERS = 1024 * 1024;
/** With more pieces than this, each is sent by itself. */
const MOST_PIECES_AT_ONCE = 4;
/** The characters that a change's JSON takes in addition to its texts. */
const RECORD_CHARACTERS = 200;
/** The pieces wait in variables of the transaction, each named with this prefix and a number. */
const PIECE = 'setting_base.piece_';

export interface Saving {
  revision: Revision;
  steps: readonly RowChange[];
}

/**
 * Writes a domain's next revisions with their rows and their history, moves its head, and notifies, in one statement. The
 * domain must be locked.
 * @param holdNames - Keeps the recorded names from changing until the commit, and returns their version. Without it, the result is 0.
 */
export async function saveRevisions(session: Session, savings: readonly Saving[], holdNames = false): Promise<number> {
  const { domains, revisions } = session.tables;
  const head = (savings.at(-1) as Saving).revision;
  const stores = rowStores(session.tables);
  const { pieces, removed, used } = await changeRecords(savings, stores);
  const { json, parameter } = await sendPieces(session, pieces);

  const { names } = await session.one<{ names: string | null }>(
    `WITH change AS (
       SELECT c.* FROM ${json} AS c (
         revision integer, position integer, id uuid, action text, store integer, level text, name text, previous text,
         category0 text, description0 text, value0 text, sealed0 text, locked0 boolean,
         category text, description text, value text, sealed text, locked boolean, superseded boolean, origin jsonb)
     ), revision AS (
       INSERT INTO ${revisions} (domain_id, revision, stamp, at, writer, comment, format)
       SELECT $1, *, ${FORMAT}
       FROM json_to_recordset($4) AS r (revision integer, stamp uuid, at timestamptz, writer jsonb, comment text)
       RETURNING revision, at, writer
     ), ${used.map((n) => saveInStore(stores[n] as RowStore, n)).join(', ')}, head AS (
       UPDATE ${domains} SET revision = $2, stamp = $3 WHERE id = $1
     )
     SELECT ${notifyAll(session.tables, '$7')}, ${holdNames ? namesVersion(session.tables, true) : 'NULL'} AS names ${session.ofHost ? `, ${STILL_JOINED}` : ''}`,
    [
      head.domainId,
      head.revision,
      head.stamp,
      JSON.stringify(savings.map(({ revision }) => ({ ...revision, at: new Date(revision.at) }))),
      parameter,
      `{${removed.join()}}`,
      commitNotice(head),
    ],
  );
  return Number(names);
}

/**
 * Returns the SQL from which the save reads its changes, and the parameter of that SQL. One JSON text of a large write would stall the
 * process, and may not fit in memory. So the pieces are sent ahead into variables, and one statement still saves all of them or none.
 */
async function sendPieces(
  session: Session,
  pieces: readonly object[][],
): Promise<{ json: string; parameter: unknown }> {
  if (pieces.length <= MOST_PIECES_AT_ONCE)
    return { json: 'json_to_recordset($5)', parameter: JSON.stringify(pieces.flat()) };
  for (const [n, piece] of pieces.entries())
    await session.query('SELECT set_config($1, $2, true) IS NULL', [PIECE + n, JSON.stringify(piece)]);
  return {
    json: `generate_series(0, $5::integer) AS n, json_to_recordset(current_setting('${PIECE}' || n)::json)`,
    parameter: pieces.length - 1,
  };
}

/** The part of the statement for the changes in one store, which is number `n`. */
function saveInStore({ values, history, column }: RowStore, n: number): string {
  // An upsert always goes through the primary key. An UPDATE joined to the list may be planned as a scan of the domain.
  return `removed${n} AS (
       DELETE FROM ${values} WHERE domain_id = $1 AND id = ANY ($6)
     ), written${n} AS (
       INSERT INTO ${values}
         (domain_id, id, ${column}, name, category, description, value, sealed, version,
          created_at, creator, updated_at, updater, locked)
       SELECT $1, id, level, name, category, description, value, sealed, revision,
              coalesce((origin ->> 0)::timestamptz, at), nullif(coalesce(origin -> 1, writer), 'null'),
              coalesce((origin ->> 2)::timestamptz, at), nullif(coalesce(origin -> 3, writer), 'null'), locked IS TRUE
       FROM change JOIN revision USING (revision) WHERE coalesce(store, 0) = ${n} AND action <> 'DELETE' AND superseded IS NULL
       ON CONFLICT (domain_id, id) DO UPDATE SET
         name = excluded.name, category = excluded.category, description = excluded.description, value = excluded.value,
         sealed = excluded.sealed, version = excluded.version, updated_at = excluded.updated_at, updater = excluded.updater,
         locked = excluded.locked
     ), history${n} AS (
       INSERT INTO ${history}
         (domain_id, revision, position, row_id, action, ${column}, name, previous_name,
          before_category, before_description, before_value, before_sealed,
          after_category, after_description, after_value, after_sealed, before_locked, after_locked)
       SELECT $1, revision, position, id, action, level, name, previous,
              category0, description0, value0, sealed0, category, description, value, sealed, locked0, locked
       FROM change WHERE coalesce(store, 0) = ${n}
     )`;
}

/** The payload of the notification of a commit. It carries no values. */
export function commitNotice({ domainId, revision, stamp }: Head & { domainId: string }): string {
  return JSON.stringify([domainId, revision, stamp]);
}

/** Turns the changes into the records that the save reads. History takes every record. A table of values takes only each row's last record. */
async function changeRecords(
  savings: readonly Saving[],
  stores: readonly RowStore[],
): Promise<{ pieces: object[][]; removed: string[]; used: number[] }> {
  const used = new Set<number>();
  const last = new Map<string, { superseded?: true }>();
  const created = new Set<string>();
  const removed: string[] = [];
  const pieces: object[][] = [];
  let characters = Infinity;
  const pace = new Pace();
  for (const { revision, steps } of savings) {
    await pace.each(steps.entries(), ([position, change]) => {
      const { before, after } = change;
      const { id, level, name } = affectedRow(change);
      if (!before) created.add(id);
      if (!after) removed.push(id);
      const store = stores.findIndex(({ stored }) => stored(level) !== undefined);
      used.add(store);
      const record = {
        revision: revision.revision,
        position,
        id,
        action: actionOf(change),
        store: store || undefined,
        level: stores[store]?.stored(level),
        name,
        previous: before?.name === name ? undefined : before?.name,
        category0: before?.category,
        description0: before?.description,
        value0: before?.value,
        sealed0: before?.sealed ?? undefined,
        locked0: before?.locked || undefined,
        category: after?.category,
        description: after?.description,
        value: after?.value,
        sealed: after?.sealed ?? undefined,
        locked: after?.locked || undefined,
        superseded: undefined,
        origin: after && created.has(id) ? ownTimesAndWriters(after, revision) : undefined,
      };
      const earlier = last.get(id);
      if (earlier) earlier.superseded = true;
      last.set(id, record);
      if (characters >= PIECE_CHARACTERS) {
        pieces.push([]);
        characters = 0;
      }
      pieces.at(-1)?.push(record);
      characters += RECORD_CHARACTERS + countCharacters(before) + countCharacters(after);
    });
  }
  return { pieces, removed, used: [...used].sort((a, b) => a - b) };
}

function countCharacters(row: SettingRow | undefined): number {
  if (!row) return 0;
  return row.name.length + (row.description?.length ?? 0) + (row.value ?? row.sealed ?? '').length;
}

/** A new row's times and writers, where they are not simply those of the revision. */
function ownTimesAndWriters(
  { createdAt, creator, updatedAt, updater }: SettingRow,
  { at, writer }: Revision,
): unknown[] | undefined {
  const same = createdAt === at && updatedAt === at && creator === writer && updater === writer;
  return same ? undefined : [new Date(createdAt), creator, new Date(updatedAt), updater];
}
