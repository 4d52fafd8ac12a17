import { setTimeout as sleep } from 'node:timers/promises';
import {
  check,
  interleaved,
  median,
  nameOf,
  quantile,
  range,
  SETTINGS,
  startApplication,
  startChild,
  timed,
} from './support.mjs';

const fill = (settings, domain, count) =>
  settings.apply(
    range(count).map((n) => ({ name: nameOf(n), value: String(n + 1) })),
    { domain },
  );

export async function snapshotReads({ createDatabase, report }) {
  const { app, settings, definitions } = await startApplication(await createDatabase());
  await fill(settings, 'a', SETTINGS);
  const snapshot = await settings.snapshot({ domain: 'a' });
  const names = range(SETTINGS).map(nameOf);
  const map = new Map(names.map((name, n) => [name, n + 1]));
  const PASSES = 5000;
  const nanoseconds = async (pass) => {
    const ms = await timed(() => {
      for (let at = 0; at < PASSES; at++) check(pass() === (SETTINGS * (SETTINGS + 1)) / 2, 'a sum');
    });
    return (ms * 1e6) / (PASSES * SETTINGS);
  };
  // Two loops, so that each call site sees one kind of receiver.
  const ofSnapshot = () => {
    let sum = 0;
    for (const definition of definitions) sum += snapshot.get(definition);
    return sum;
  };
  const ofMap = () => {
    let sum = 0;
    for (const name of names) sum += map.get(name);
    return sum;
  };
  const times = await interleaved({ ours: () => nanoseconds(ofSnapshot), map: () => nanoseconds(ofMap) });
  report('`snapshot.get(…)`', times.ours, ' ns', '`Map.get`', times.map, { atMost: 5 });
  await app.close();
}

export async function writeScaling({ createDatabase, report }) {
  const { app, settings, definitions } = await startApplication(await createDatabase());
  await fill(settings, 'small', 100);
  await fill(settings, 'large', 10_000);
  let value = 10_000;
  const writes = (domain) => async () => {
    const times = [];
    for (const n of range(300)) {
      times.push(await timed(() => settings.set(definitions[n % 100], ++value, { domain })));
      check((await settings.get(definitions[n % 100], { domain })) === value, 'a write');
    }
    return median(times);
  };
  const { small, large } = await interleaved({ small: writes('small'), large: writes('large') });
  report('One write among 10,000 rows', large, ' ms', 'Among 100', small, { atMost: 2 });
  await app.close();
}

/** From the moment that a write is called, and so before its commit, until another process has the value. */
export async function propagation({ createDatabase, report }) {
  const database = await createDatabase();
  const { app, settings, definitions } = await startApplication(database);
  let value = 1;
  for (const [listen, count, target] of [
    [true, 1000, 10],
    [false, 100, 1500],
  ]) {
    const watcher = await startChild('watcher.mjs', [database, listen]);
    const writtenAt = new Map();
    for (const n of range(count)) {
      writtenAt.set(++value, performance.timeOrigin + performance.now());
      await settings.set(definitions[0], value, { domain: 'a' });
      await sleep(listen ? n % 10 : 97);
    }
    const { seen } = await watcher.ask({ until: value });
    const delays = Array.from(writtenAt, ([written, at]) => seen.find(([shown]) => shown >= written)[1] - at);
    report(
      `Seen on another instance, p99${listen ? '' : ', listener off'}`,
      quantile(delays, 0.99),
      ' ms',
      'The target',
      target,
      { atMost: 1 },
    );
  }
  await app.close();
}

export async function manyDomains({ createDatabase, fillDomains, report }) {
  const database = await createDatabase();
  await fillDomains(database, 10_000, 100);
  const { boundMiB, heapMiB } = await startChild('domain-reader.mjs', [database, 10_000], ['--expose-gc']);
  report('Heap growth, 10,000 domains of 100 rows', heapMiB, ' MiB', "The cache's bound", boundMiB, { atMost: 1 });
}
