// The soak's own account of levels and locks, which shares no code with the product's.
import { sql } from '../support/sql';

/** By "level/name". */
export type State = Map<string, { value: string; locked: boolean }>;

const [PARTNER, SITE, USER] = [
  { kind: 'partner', id: 'p' },
  { kind: 'site', id: 's' },
  { kind: 'user', id: 'u' },
];

/** The one override that each setting is given. */
export const OVERRIDES: Record<string, { kind: string; id?: string }> = {
  low: PARTNER,
  high: PARTNER,
  min: PARTNER,
  max: PARTNER,
  near: SITE,
  far: SITE,
  size: USER,
};

const DEFAULTS: Record<string, string> = { low: '0', high: '9', min: '0', max: '9', near: '0', far: '9', size: '0' };
const ORDERED = [
  ['low', 'high'],
  ['min', 'max'],
  ['near', 'far'],
] as const;

/** The first three hold the tags of the last global write, and of the domain's last. */
export const READ_NAMES = ['g', 'a', 'b', ...Object.keys(DEFAULTS)];

export const levelText = ({ kind, id }: { kind: string; id?: string }) => (id ? `${kind}:${id}` : kind);

/** The highest lock, else the lowest value. */
function inForce(state: State, name: string, withOverride: boolean) {
  const levels = ['global', 'domain', ...(withOverride && OVERRIDES[name] ? [levelText(OVERRIDES[name])] : [])];
  const rows = levels.flatMap((level) => state.get(`${level}/${name}`) ?? []);
  return (rows.find(({ locked }) => locked) ?? rows.at(-1))?.value ?? DEFAULTS[name];
}

/** For the reader, who has a site and a user, and no partner. */
export const shownBy = (state: State) =>
  READ_NAMES.flatMap((name) => inForce(state, name, OVERRIDES[name] !== PARTNER) ?? []).join();

export const isValid = (state: State) =>
  [false, true].every((below) =>
    ORDERED.every(([a, b]) => Number(inForce(state, a, below)) <= Number(inForce(state, b, below))),
  );

export const isLockedAbove = (state: State, level: string, name: string) =>
  level !== 'global' && ['global', 'domain'].some((above) => above !== level && state.get(`${above}/${name}`)?.locked);

const bothStores = (table: string, columns: string) =>
  `(SELECT CASE partner_id WHEN '' THEN 'domain' ELSE 'partner:' || partner_id END || '/' || name AS key, ${columns} FROM setting_base_${table}
    UNION ALL SELECT level || '/' || name, ${columns} FROM setting_base_level_${table})`;

export interface Step {
  revision: number;
  comment: string | undefined;
  /** The global revision when it was saved. */
  global: number;
  state: State;
}

/** A domain's states by revision, from 0. */
export async function replay(database: string, domain: string, fault: (detail: string) => void): Promise<Step[]> {
  const revisions = await sql(
    database,
    `SELECT revision, comment, global, (
       SELECT json_agg(h) FROM ${bothStores('history', 'domain_id, revision, before_value, after_value, after_locked')} h
       WHERE (h.domain_id, h.revision) = (r.domain_id, r.revision)) AS entries
     FROM setting_base_revisions r JOIN soak_order USING (stamp) WHERE domain_id = $1 ORDER BY revision`,
    [domain],
  );
  const steps: Step[] = [{ revision: 0, comment: undefined, global: 0, state: new Map() }];
  for (const { entries, ...step } of revisions) {
    const state = new Map(steps.at(-1)!.state);
    if (step.revision !== steps.length) fault(`${domain}@${step.revision} follows ${steps.length - 1}`);
    for (const { key, before_value, after_value, after_locked } of entries ?? []) {
      if ((state.get(key)?.value ?? null) !== before_value) fault(`${domain}@${step.revision} ${key}`);
      if (after_value === null) state.delete(key);
      else state.set(key, { value: after_value, locked: after_locked === true });
    }
    steps.push({ ...step, state });
  }

  const { state } = steps.at(-1)!;
  const stored = await sql(
    database,
    `SELECT * FROM ${bothStores('values', 'domain_id, value, locked')} v WHERE domain_id = $1`,
    [domain],
  );
  const same = stored.every(
    ({ key, value, locked }) => state.get(key)?.value === value && state.get(key)?.locked === locked,
  );
  if (stored.length !== state.size || !same) fault(`${domain} ends elsewhere`);
  return steps;
}
