// The checker of the values in force. It reads the tables itself, and has its own account of inheritance and locks.
import { expect } from 'vitest';
import { sql } from '../../support/sql';
import { DEFAULTS, type Release } from './releases';
import { DOMAINS, GLOBAL, IDS, type Instance, type World } from './world';

export interface Row {
  domain: string;
  /** Empty for the domain's own row. */
  partner: string;
  name: string;
  value: string | null;
  locked: boolean;
}

/** A domain that has no rows stands for the global level. */
const VIEWS = [...DOMAINS, 'newcomer'].flatMap((domain) =>
  [undefined, ...IDS.partner].map((partner) => ({ domain, partner })),
);

/** The rows of min and max, under all of their names. */
export function numberRows({ database }: World): Promise<Row[]> {
  return sql(
    database,
    `SELECT * FROM (SELECT domain_id AS domain, partner_id AS partner, name, value, locked FROM setting_base_values
                    UNION ALL SELECT domain_id, '', name, value, locked FROM setting_base_level_values) AS found
     WHERE name ~ '^(min|max)-' ORDER BY 1, 2, 3`,
  );
}

function inForce(rows: Row[], release: Release, view: (typeof VIEWS)[number]) {
  return (['min', 'max'] as const).map((role) => {
    const rowAt = (domain: string, partner?: string) =>
      rows.find((row) => row.domain === domain && row.partner === partner && row.name === release[role].name);
    const chain = [rowAt(GLOBAL, ''), rowAt(view.domain, ''), rowAt(view.domain, view.partner)].filter(
      (row) => row && row.value !== null,
    );
    return Number((chain.find((row) => row!.locked) ?? chain.at(-1))?.value ?? DEFAULTS[role]);
  });
}

/** The domains and partners for which a build of this release reads a min above its max. */
export function brokenViews(rows: Row[], release: Release) {
  return VIEWS.filter((view) => {
    const [min, max] = inForce(rows, release, view);
    return min! > max!;
  }).map(({ domain, partner }) => [domain, partner].filter(Boolean).join('/'));
}

export function expectNoneNewlyBroken(before: Row[], after: Row[], release: Release) {
  const known = brokenViews(before, release);
  expect(
    brokenViews(after, release).filter((view) => !known.includes(view)),
    `Where ${release.min.name} is above ${release.max.name}, with the rows ${JSON.stringify(after)}`,
  ).toEqual([]);
}

/** The host's code must read what the checker takes to be in force. Another instance's write may take a moment to arrive. */
export async function checkReads(rows: Row[], { host, release }: Instance) {
  if (!release) return;
  const read = (view: object) =>
    Promise.all([release.min, release.max].map((setting) => host.settings.get(setting.name, view)));
  await expect.poll(() => Promise.all(VIEWS.map(read))).toEqual(VIEWS.map((view) => inForce(rows, release, view)));
}
