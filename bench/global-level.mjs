import { setTimeout as sleep } from 'node:timers/promises';
import {
  check,
  interleaved,
  median,
  nameOf,
  project,
  quantile,
  range,
  rssMiB,
  startApplication,
  startChild,
  timed,
} from './support.mjs';

const ROWS = 100;
export const GLOBAL = { level: { kind: 'global' } };

/** A rule links `ceiling` to a value that every domain has. Nothing links `free`. */
export function startGlobal(database, options) {
  const { defineSetting, s } = project('nestjs-setting-base');
  const more = [
    defineSetting({ name: 'free', global: true, schema: s.integer() }),
    defineSetting({ name: 'ceiling', global: true, schema: s.integer().gte(nameOf(0)), default: 1_000_000 }),
  ];
  return startApplication(database, { more, ...options }, ROWS);
}

export async function unlinkedGlobalWrites({ createDatabase, fillDomains, report }) {
  const start = async (domains) => {
    const database = await createDatabase();
    await fillDomains(database, domains, 10);
    const { app, settings } = await startGlobal(database);
    const readAll = async () => {
      const values = new Set();
      for (const n of range(domains)) values.add(await settings.get('free', { domain: `domain-${n}` }));
      return [...values];
    };
    await readAll();
    check(settings.status().cache.domains === domains, 'not every domain is cached');
    let [value, loads] = [0, 0];
    const measure = async () => {
      const times = [];
      for (const n of range(100)) {
        // With the next read, which waits until the cache has followed.
        const write = () =>
          settings.set('free', ++value, GLOBAL).then(() => settings.get('free', { domain: `domain-${n}` }));
        times.push(await timed(write));
      }
      const { misses } = settings.status().cache;
      check((await readAll()).join() === String(value), 'a domain has an old global value');
      loads += settings.status().cache.misses - misses;
      return median(times);
    };
    return { app, measure, loads: () => loads };
  };
  const [few, many] = [await start(100), await start(10_000)];
  const times = await interleaved({ few: few.measure, many: many.measure });
  check(many.loads() === 0, `${many.loads()} cached domains were loaded again`);
  report('An unlinked global write, 10,000 cached domains', times.many, ' ms', 'With 100', times.few, { atMost: 2 });
  await Promise.all([few.app.close(), many.app.close()]);
}

export async function linkedGlobalWrites({ createDatabase, fillDomains, report }) {
  const judge = async (domains) => {
    const database = await createDatabase();
    await fillDomains(database, domains, ROWS);
    const child = await startChild('global-writer.mjs', [database], ['--max-old-space-size=128']);
    const { app, settings } = await startGlobal(database);
    const [times, writes] = [[], []];
    let [peakMiB, value, running] = [rssMiB(child.pid), 0, true];
    const sampling = setInterval(() => (peakMiB = Math.max(peakMiB, rssMiB(child.pid))), 250);
    const writers = range(2).map(async () => {
      while (running) {
        const domain = `domain-${(++value * 7919) % domains}`;
        writes.push(await timed(() => settings.set(nameOf(0), 1 + (value % 1000), { domain })));
        await sleep(10);
      }
    });
    for (const n of range(5))
      times.push(await timed(async () => check((await child.ask({ value: 500_000 + n })).saved, 'a refusal')));
    running = false;
    clearInterval(sampling);
    await Promise.all(writers);
    await settings.set(nameOf(0), 400_000, { domain: `domain-${domains - 1}` });
    check(!(await child.ask({ value: 399_999 })).saved, 'a global write broke a domain');
    await app.close();
    return { seconds: median(times) / 1000, peakMiB, p99: quantile(writes, 0.99) };
  };
  const [some, many] = [await judge(2000), await judge(10_000)];
  report('A global write validated for 10,000 domains', many.seconds, ' s', 'The target', 5, { atMost: 1 });
  report('Its memory, with the heap capped at 128 MB', many.peakMiB, ' MiB', '2,000 domains', some.peakMiB);
  report("Domains' writes meanwhile, p99", many.p99, ' ms', 'The target', 100, { atMost: 1 });
}
