import { GLOBAL_ID } from '../../model/level';
import { requireComplete } from './completeness';
import { parseSurroundings, type Surroundings, type SurroundingsJson, surroundingsJson } from './domain-queries';
import type { Session } from './session';
import type { Head, SettingRow } from './setting-row';

export interface GlobalLoad extends Omit<Surroundings, 'global'> {
  head: Head;
  rows: SettingRow[];
  /** The domains locked since the given head, with their stamps. Absent if history does not lead on from that head. */
  written?: [domainId: string, stamp: string | null][];
}

/** Loads the global level and `written` in one statement, so a domain that is not in `written` was still unchanged when these values were read. */
export async function loadGlobal(session: Session, since: Head | undefined): Promise<GlobalLoad> {
  const { tables } = session;
  const { domains, revisions } = tables;
  const [around, written] = await session.json<[SurroundingsJson, GlobalLoad['written'] | null]>(
    `json_build_array(${surroundingsJson(tables, { global: true, history: false })}, (
       SELECT CASE
         WHEN g.stamp IS NOT DISTINCT FROM $2::uuid AND g.revision = $1 THEN '[]'
         WHEN $1 = 0 OR $2 = (SELECT stamp FROM ${revisions} WHERE domain_id = g.id AND revision = $1) THEN
           (SELECT coalesce(json_agg(json_build_array(id, stamp)), '[]') FROM ${domains} WHERE global_revision >= $1) END
       FROM ${domains} g WHERE id = '${GLOBAL_ID}'))`,
    [since?.revision, since?.stamp],
  );
  const { global, namesVersion, facts } = parseSurroundings(session, around);
  requireComplete(tables, facts, [global.head.stamp]);
  return { ...global, written: written ?? undefined, namesVersion, facts };
}
