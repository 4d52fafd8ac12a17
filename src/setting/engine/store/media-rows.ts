import type { MediaReference } from '../../../rules';
import { fromPartnerColumn, type Level, toPartnerColumn } from '../../model/level';
import { inAllStores } from './row-stores';
import type { Session } from './session';
import { lockKeys } from './table-keys';
import type { Tables } from './tables';

export interface Upload {
  setting: string;
  level: Level;
  reference: MediaReference;
}

const UUID = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}';
const WHOLE_UUID = new RegExp(`^${UUID}$`);

/** Every file counts against the quota as at least this many bytes, which also bounds the number of files. */
const LEAST_BYTES = 16 * 1024;
const DUE = `NOT kept AND created_at < now() - interval '1 day'`;

/** A file whose bytes are not all there counts as missing. Earlier releases stored such files under pg-native. */
export async function findUploads(
  session: Session,
  domainId: string,
  ids: readonly string[],
): Promise<Map<string, Upload>> {
  const { media, hasLevels } = session.tables;
  const rows = await session.query<Record<'id' | 'setting' | 'partner' | 'json', string> & { level: Level | null }>(
    `SELECT id::text, setting, partner_id AS partner, ${hasLevels ? 'level' : 'NULL AS level'}, reference::text AS json
     FROM ${media} WHERE domain_id = $1 AND id = ANY ($2) AND octet_length(bytes) = (reference ->> 'size')::integer`,
    [domainId, ids.filter((id) => WHOLE_UUID.test(id))],
  );
  return new Map(
    rows.map(({ id, setting, partner, level, json }) => [
      id,
      { setting, level: level ?? fromPartnerColumn(partner), reference: JSON.parse(json) as MediaReference },
    ]),
  );
}

/**
 * Stores the upload. If the domain has no room for it, stores nothing and returns the bytes that the domain already uses. The session must
 * be in a transaction. Writes of settings do not wait for the lock that it takes.
 */
export async function insertUpload(
  session: Session,
  domainId: string,
  upload: Upload,
  bytes: Buffer,
  quota: number,
): Promise<number | undefined> {
  const { media } = session.tables;
  const locks = lockKeys(session.tables, media).map((key) => `pg_advisory_xact_lock(${key}, hashtext($1))`);
  await session.query(`SELECT ${locks.join(', ')}`, [domainId]);
  const { used } = await session.one<{ used: string }>(
    `SELECT coalesce(sum(greatest(octet_length(bytes), ${LEAST_BYTES})), 0)::text AS used FROM ${media} WHERE domain_id = $1`,
    [domainId],
  );
  if (Number(used) + Math.max(bytes.length, LEAST_BYTES) > quota) return Number(used);
  const partner = toPartnerColumn(upload.level);
  // The bytes travel as base64, because pg-native sends a Buffer as text and cuts it at the first NUL.
  await session.quietly(
    `INSERT INTO ${media} (domain_id, id, setting, partner_id, level, reference, bytes)
     VALUES ($1, $2, $3, $4, $5, $6, decode($7, 'base64'))`,
    [
      domainId,
      upload.reference.id,
      upload.setting,
      partner ?? '',
      partner === undefined ? upload.level : null,
      JSON.stringify(upload.reference),
      bytes.toString('base64'),
    ],
  );
  return undefined;
}

export async function readBytes(
  session: Session,
  domainId: string,
  id: string,
  start: number,
  length: number,
): Promise<Buffer> {
  const { part } = await session.one<{ part: string }>(
    `SELECT encode(substring(bytes FROM $3::integer FOR $4::integer), 'base64') AS part FROM ${session.tables.media} WHERE domain_id = $1 AND id = $2`,
    [domainId, id, start + 1, length],
  );
  return Buffer.from(part, 'base64');
}

/** A query for the ids that stand in the values of the domain `$1`, or in its history. */
function mentionedIds(tables: Tables, condition = 'true'): string {
  const texts = inAllStores(
    tables,
    ({ values, history }) =>
      `SELECT name, value FROM ${values} WHERE domain_id = $1
       UNION ALL SELECT coalesce(previous_name, name), before_value FROM ${history} WHERE domain_id = $1
       UNION ALL SELECT name, after_value FROM ${history} WHERE domain_id = $1`,
  );
  return `SELECT DISTINCT (regexp_matches(value, '${UUID}', 'g'))[1]::uuid AS id FROM (${texts}) AS texts WHERE ${condition}`;
}

/** Returns those of `ids` that were saved under a hidden name and never under an open name, as far back as the history reaches. */
export async function savedOnlyInHidden(
  session: Session,
  domainId: string,
  ids: readonly string[],
  names: Record<'hidden' | 'open', readonly string[]>,
): Promise<string[]> {
  const rows = await session.query<{ id: string }>(
    `SELECT id::text FROM unnest($2::uuid[]) AS id
     WHERE CASE WHEN id IN (${mentionedIds(session.tables, 'name = ANY ($3)')})
                THEN id NOT IN (${mentionedIds(session.tables, 'name = ANY ($4)')}) END`,
    [domainId, ids, names.hidden, names.open],
  );
  return rows.map(({ id }) => id);
}

export async function domainsToSweep(session: Session): Promise<string[]> {
  const rows = await session.quietly<{ id: string }>(
    `SELECT DISTINCT domain_id AS id FROM ${session.tables.media} WHERE ${DUE}`,
  );
  return rows.map(({ id }) => id);
}

/**
 * Removes the day-old uploads whose ids stand in no value and no history. The sweep searches the stored text, so it also finds what an
 * instance without the definition wrote. The domain must be locked, or a write could begin to use a file that is being removed.
 */
export async function sweepUploads(session: Session, domainId: string): Promise<void> {
  const { media } = session.tables;
  await session.query(
    `WITH mentioned AS MATERIALIZED (
       ${mentionedIds(session.tables)}
     ), marked AS (
       UPDATE ${media} SET kept = true WHERE domain_id = $1 AND ${DUE} AND id IN (SELECT id FROM mentioned)
     )
     DELETE FROM ${media} m WHERE domain_id = $1 AND ${DUE} AND NOT EXISTS (SELECT FROM mentioned WHERE id = m.id)`,
    [domainId],
  );
}
