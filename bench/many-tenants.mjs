import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { check, interleaved, project, range, startApplication, startChild, timed } from './support.mjs';

const readAll = (settings, definition, count) =>
  Promise.all(
    range(count).map(async (n) =>
      check((await settings.get(definition, { domain: `domain-${n}` })) === n + 1, 'a domain'),
    ),
  );

/** The contender asks for all of them at once too, but with a query for each, on all of the pool's connections. */
export async function coldDomains({ createDatabase, fillDomains, report }) {
  const DOMAINS = 2000;
  const database = await createDatabase();
  await fillDomains(database, DOMAINS, 10);
  let queries = 0;
  const cold = (read) => async () => {
    const { app, settings, definitions } = await startApplication(database, {}, 10);
    let sent = 0;
    app.get(project('typeorm').DataSource).subscribers.push({ beforeQuery: () => (sent++, undefined) });
    const ms = await timed(() => read(settings, definitions[0], app));
    await app.close();
    queries = sent;
    return ms;
  };
  const singly = (_settings, _definition, app) => {
    const internal = (file, name) => app.get(project(`./dist/setting/${file}.js`)[name]);
    const [pool, loader] = [
      internal('engine/store/database', 'Database'),
      internal('engine/read/state-loader', 'StateLoader'),
    ];
    const load = (n) => pool.probe((session) => loader.bringForward(session, `domain-${n}`, undefined), 60_000);
    return Promise.all(range(DOMAINS).map(async (n) => check((await load(n)).totals.rows === 10, 'a domain')));
  };
  const times = await interleaved(
    { singly: cold(singly), together: cold((settings, definition) => readAll(settings, definition, DOMAINS)) },
    3,
  );
  report('2,000 cold domains at once', times.together, ' ms', 'A query for each', times.singly, { atMost: 0.2 });
  report('Their queries', queries, '', 'The target', 50, { atMost: 1 });
}

export async function idleInstance({ createDatabase, fillDomains, report }) {
  const database = await createDatabase();
  await fillDomains(database, 10_000, 10);
  const { cpuMs } = await startChild('idle-instance.mjs', [database, 10_000]);
  report('CPU a second of an idle instance with 10,000 domains', cpuMs, ' ms', 'The target', 10, { atMost: 1 });
}

export async function cacheMixes({ createDatabase, report }) {
  const program = fileURLToPath(new URL('cache-mixes.mjs', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', program, await createDatabase()]);
  const { boundMiB, heapMiB } = JSON.parse(stdout);
  report(
    "The cache's real heap, the largest of eight mixes",
    Math.max(...Object.values(heapMiB)),
    ' MiB',
    'Its bound',
    boundMiB,
    { atMost: 1.25 },
  );
}
