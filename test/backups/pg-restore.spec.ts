import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../support/command';
import { high, low, startLevelled } from '../support/levels';
import { sql } from '../support/sql';

// .ci/surroundings runs this file, with the programs of its PostgreSQL on the path.

const run = promisify(execFile);
const acme = { domain: 'acme' };

it.each([['--clean'], ['--clean --jobs 3']])(
  'reads right and saves nothing invalid through pg_restore %s',
  async (flags) => {
    const { database, settings } = await startLevelled({ graphql: false, cache: { pollIntervalMs: 10 } });
    await settings.set(high, 10, acme);
    // Another domain's long history comes back between the domains and the values.
    await sql(
      database,
      `INSERT INTO setting_base_revisions SELECT 'other', n, gen_random_uuid(), now() FROM generate_series(1, 200000) n`,
    );
    const file = join(temporaryFolder(), 'backup');
    await run('pg_dump', ['--format=custom', `--file=${file}`, database]);
    await settings.set(high, 12, acme);

    const progress = { restoring: true };
    const restored = run('pg_restore', [...flags.split(' '), `--dbname=${database}`, file]).finally(
      () => (progress.restoring = false),
    );
    const [outcomes, values] = [new Set<string>(), new Set<number>()];
    while (progress.restoring) {
      // It is above 10 and 12, so only a part of the domain would let it pass.
      outcomes.add(
        await settings.apply([{ setting: low, value: 15 }], acme).then(
          () => 'saved',
          ({ code }) => code,
        ),
      );
      values.add(await settings.get(high, acme));
    }
    await restored;

    expect([...outcomes].filter((code) => code !== 'BAD_USER_INPUT')).toEqual(['SERVICE_UNAVAILABLE']);
    expect([...values].filter((value) => value !== 10)).toEqual([12]);
    await expect.poll(() => settings.get(high, acme)).toBe(10);
  },
);
