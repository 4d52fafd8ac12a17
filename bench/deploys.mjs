import pg from 'pg';
import { check, interleaved, nameOf, project, rssMiB, startApplication, startChild, timed } from './support.mjs';

const ROWS = 100;

/** The benchmark's settings, and one that takes its values from the first of them. */
export function startRenamed(database) {
  const { defineSetting, s } = project('nestjs-setting-base');
  const from = { name: nameOf(0), convert: (text) => Number(text) * 1000 };
  return startApplication(database, { more: [defineSetting({ name: 'renamed', from, schema: s.integer() })] }, ROWS);
}

async function expectCarried(database, domains) {
  const client = new pg.Client(database);
  await client.connect();
  const { rows } = await client.query(
    `SELECT count(*)::integer AS count FROM setting_base_values v JOIN setting_base_domains d ON d.id = domain_id
     WHERE name = 'renamed' AND revision = 2 AND value::bigint = (substr(domain_id, 8)::bigint + 1) * 1000`,
  );
  await client.end();
  check(rows[0].count === domains, `${rows[0].count} domains were carried over`);
}

export async function deploys({ createDatabase, fillDomains, report }) {
  const carry = async (domains) => {
    const database = await createDatabase();
    await fillDomains(database, domains, ROWS);
    const child = await startChild('renamed-start.mjs', [database], ['--max-old-space-size=128']);
    let peakMiB = rssMiB(child.pid);
    const sampling = setInterval(() => (peakMiB = Math.max(peakMiB, rssMiB(child.pid))), 500);
    const ms = await timed(() => child.ask({}));
    clearInterval(sampling);
    await expectCarried(database, domains);
    return { database, seconds: ms / 1000, peakMiB };
  };
  const [few, some, many] = [await carry(10), await carry(2000), await carry(10_000)];
  report('Carrying a setting over in 10,000 domains', many.seconds, ' s', 'The target', 30, { atMost: 1 });
  report('Its memory, with the heap capped at 128 MB', many.peakMiB, ' MiB', '2,000 domains', some.peakMiB);

  const starting = (database) => async () => {
    let started;
    const ms = await timed(async () => (started = await startRenamed(database)));
    await started.app.close();
    return ms;
  };
  const starts = await interleaved({ few: starting(few.database), many: starting(many.database) }, 21);
  report('The next start, with 10,000 domains', starts.many, ' ms', 'With 10', starts.few, { atMost: 1.1 });
}
