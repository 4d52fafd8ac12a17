import { fromStoredLevel } from '../core/level';
import { parseRows, type RowJson, rowJson } from './row-json';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Session } from './session';
import type { Head, RowKey, SettingRow } from './setting-row';

export interface DomainLoad {
  head: Head;
  /** The keys written since the given head. Absent when history does not lead on from it, and `rows` is everything. */
  touched?: RowKey[];
  rows: SettingRow[];
}

/** Reads what changed since a head, or else the whole domain. It is one statement, so it never sees half a write. */
export async function loadDomain(session: Session, domainId: string, since?: Head): Promise<DomainLoad> {
  const { domains, revisions, history, values } = session.tables;
  const { json, role } = await session.one<{ json: string; role: ServerRole }>(
    `WITH base AS (
       SELECT EXISTS (SELECT FROM ${domains} WHERE id = $1 AND stamp = $3)
           OR EXISTS (SELECT FROM ${revisions} WHERE domain_id = $1 AND revision = $2 AND stamp = $3) AS known
     ), touched AS (
       SELECT DISTINCT h.partner_id, n.name
       FROM ${history} h, LATERAL (VALUES (h.name), (h.previous_name)) n (name)
       WHERE h.domain_id = $1 AND h.revision > $2 AND n.name IS NOT NULL
     )
     SELECT json_build_array(
       coalesce(d.revision, 0),
       d.stamp,
       CASE WHEN known THEN (SELECT coalesce(json_agg(json_build_array(partner_id, name)), '[]') FROM touched) END,
       CASE WHEN known
         THEN (SELECT json_agg(${rowJson('v')}) FROM touched t, LATERAL (
                 SELECT * FROM ${values} WHERE domain_id = $1 AND partner_id = t.partner_id AND name = t.name LIMIT 1
               ) v)
         ELSE (SELECT json_agg(${rowJson('v')}) FROM ${values} v WHERE v.domain_id = $1)
       END
     )::text AS json, ${SERVER_ROLE} AS role
     FROM base LEFT JOIN ${domains} d ON d.id = $1`,
    [domainId, since?.revision ?? null, since?.stamp ?? null],
  );
  session.reportRole(role);
  const [revision, stamp, touched, rows] = JSON.parse(json) as [
    number,
    string | null,
    [string, string][] | null,
    RowJson[] | null,
  ];
  return {
    head: { revision, stamp },
    touched: touched?.map(([stored, name]) => ({ level: fromStoredLevel(stored), name })),
    rows: parseRows(rows),
  };
}
