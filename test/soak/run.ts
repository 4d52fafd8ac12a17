import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve, temporaryFolder } from '../support/command';
import { dice, type Roll } from '../support/dice';
import { startProxy } from '../support/proxy';
import { sql } from '../support/sql';
import { startCluster, startStandby } from '../support/standby';
import { type Answer, type Api, createApis, list, send, visitEvents } from './apis';
import {
  type Change,
  check,
  checkStaleness,
  GLOBAL,
  NOTE_ORDER,
  type Outage,
  type Read,
  SHARED_COMMITS,
  type Write,
} from './checker';
import { faultsOf } from './faults';
import { OVERRIDES, READ_NAMES } from './replay';
import { backendsOver, countBackends, trendOf, type Usage } from './resources';

const DOMAINS = ['north', 'south', 'east', 'west'];
const WORKERS = 12;
const SAMPLES = 40;

/** The seed fixes the operations and the faults. How they interleave is up to the machine. */
export async function soak({
  seed,
  operations,
  faults,
  minutes = 4,
  withProgress = false,
  withLeak = false,
  withoutLock = false,
  withoutGuards = false,
  withoutGate = false,
}: {
  seed: number;
  operations: number;
  faults: number;
  /** It gives up after so long. */
  minutes?: number;
  withProgress?: boolean;
  /** The host keeps some memory of each request. */
  withLeak?: boolean;
  withoutLock?: boolean;
  /** Takes out the check after a pause and the cancelling of statements, and causes just those two faults. */
  withoutGuards?: boolean;
  /** A global write does not look at the domains again before it commits. */
  withoutGate?: boolean;
}) {
  const folder = temporaryFolder();
  const postgres = await startCluster(folder);
  const instances = await Promise.all(
    [0, 1, 2].map(async (id) => {
      const proxy = await startProxy(postgres.url);
      const env = {
        DATABASE_URL: proxy.url,
        INSTANCE: `soak-${id}`,
        WITH_LEAK: withLeak ? '1' : '',
        WITHOUT_LOCK: withoutLock ? '1' : '',
        WITHOUT_GATE: withoutGate ? '1' : '',
        WITHOUT_GUARDS: withoutGuards ? '1' : '',
      };
      const start = () => serve({ cwd: folder, env }, ['--module', resolve('test/soak/host.cjs')]);
      return { id, proxy, start, server: await start(), killed: false, floors: new Map<string, number>() };
    }),
  );
  type Instance = (typeof instances)[number];
  await sql(postgres.url, NOTE_ORDER);
  const standby = await startStandby(postgres);
  // These keys would refuse the second of two writers, and so do the lock's work for it.
  for (const table of withoutLock ? ['revisions', 'history'] : []) {
    await sql(
      postgres.url,
      `ALTER TABLE setting_base_${table} DROP CONSTRAINT setting_base_${table}_pkey; CREATE INDEX ON setting_base_${table} (domain_id, revision)`,
    );
  }

  const [writes, reads, surprises] = [[] as Write[], [] as Read[], [] as string[]];
  const [outages, samples, apis] = [[] as Outage[], [] as Usage[], createApis()];
  const counts = { answered: 0, graphql: 0, rest: 0, unavailable: 0, faults: {} as Record<string, number> };
  /** Shows that the faults and the visits had their effect. */
  const met = { streams: 0, failedValidators: 0, fullQueues: 0 };
  const end = Date.now() + minutes * 60_000;
  let disturbing = true;

  async function ask<T>(instance: Instance, call: (url: string) => Promise<Answer<T>>, api?: Api) {
    const { server } = instance;
    const { code, message, result } = await call(server.url);
    if (code === 'DOWN' && !instance.killed && server === instance.server)
      surprises.push(`An instance died: ${server.output.stderr.slice(-2000)}`);
    // A validator whose query meets a fault has failed, and the write is rightly refused.
    const unavailable =
      ['DOWN', 'SERVICE_UNAVAILABLE'].includes(code) ||
      (message.includes('validat') && code === 'INTERNAL_SERVER_ERROR');
    if (!unavailable && !['OK', 'BAD_USER_INPUT'].includes(code)) surprises.push(`${code}: ${message}`);
    if (message.includes('could not be validated')) met.failedValidators++;
    if (message.includes('limits.queuedWrites')) met.fullQueues++;
    counts[unavailable ? 'unavailable' : 'answered']++;
    if (api && !unavailable) counts[api.name]++;
    if (unavailable) await sleep(50);
    return { result, unknown: code === 'DOWN' || message.includes('unknown whether') };
  }

  async function read(instance: Instance, domain: string, roll: Roll) {
    const floor = instance.floors.get(domain) ?? 0;
    const [at, api] = [Date.now(), apis[roll(2)]!];
    const { result } = await ask(instance, (url) => api.read(url, domain), api);
    if (!result) return undefined;
    const revision = Math.max(...result.map(({ version }) => version));
    const values = READ_NAMES.map((name) => result.find((item) => item.name === name)?.value ?? undefined);
    reads.push({
      instance: instance.id,
      at,
      until: Date.now(),
      domain,
      floor,
      revision,
      values: values.filter((value) => value !== undefined).join(),
      globalTag: values[0],
    });
    return revision;
  }

  async function write(instance: Instance, domain: string, roll: Roll) {
    const tag = `${domain}-${writes.length}`;
    const name = Object.keys(OVERRIDES)[roll(7)]!;
    const top = { kind: domain === GLOBAL ? 'global' : 'domain' };
    const level = domain !== GLOBAL && roll(3) === 0 ? OVERRIDES[name]! : top;
    const locked = level === top ? roll(8) === 0 : undefined;
    const change: Change = roll(4) === 0 ? { name, level, reset: true } : { name, level, value: `${roll(10)}`, locked };
    const mark = (marker: string): Change => ({ name: marker, level: top, value: tag });
    const changes = domain === GLOBAL ? [mark('g'), change] : [mark('a'), change, mark('b')];
    const record: Write = { domain, tag, changes, outcome: 'unknown' };
    writes.push(record);
    const api = apis[roll(2)]!;
    const { result, unknown } = await ask(instance, (url) => api.write(url, domain, changes, tag), api);
    record.outcome = result ? { revision: result.revision, at: Date.now() } : unknown ? 'unknown' : 'refused';
    return result?.revision;
  }

  async function work(worker: number) {
    const roll = dice(seed * 100 + worker);
    while (
      (disturbing || counts.answered < operations) &&
      Date.now() < end &&
      (withoutLock || surprises.length === 0)
    ) {
      // Half of the clients keep to one instance, and so go on while another is stuck.
      const instance = instances[worker < WORKERS / 2 ? worker % 3 : roll(3)]!;
      const domain = DOMAINS[roll(DOMAINS.length)]!;
      if (roll(30) === 0) visitEvents(instance.server.url, domain, () => met.streams++);
      if (roll(30) === 0) await write(instance, GLOBAL, roll);
      const revision = await (roll(10) < 3 ? write(instance, domain, roll) : read(instance, domain, roll));
      instance.floors.set(domain, Math.max(revision ?? 0, instance.floors.get(domain) ?? 0));
    }
  }

  const ownRoll = dice(seed * 100 + WORKERS);
  const allFaults = faultsOf({
    postgres,
    standby,
    instances,
    domains: DOMAINS,
    read: (instance, domain) => read(instance, domain, ownRoll),
    write: (instance, domain) => write(instance, domain, ownRoll),
    list: (instance, domain) => ask(instance, (url) => list(url, domain)),
    surprise: (text) => surprises.push(text),
    failedValidators: () => met.failedValidators,
  });
  // A pause shows no stale read if the instance holds a lock that keeps the others from writing, so there are several.
  const FAULTS = withoutGuards
    ? ['locked', 'paused', 'paused', 'paused', 'paused'].map((name) => allFaults.find(({ kind }) => kind === name)!)
    : allFaults;

  async function disturb() {
    const roll = dice(seed);
    for (let n = 1; n <= faults && surprises.length === 0 && Date.now() < end; n++) {
      const due = Math.max((operations * n) / (faults + 1), counts.answered + 100);
      while (counts.answered < due && surprises.length === 0 && Date.now() < end) await sleep(10);
      const { kind, cause, cutsOff, restarts } = FAULTS[n % FAULTS.length]!;
      const [instance, from] = [instances[restarts ? 1 + roll(2) : roll(3)]!, Date.now()];
      await cause(instance, 100 + roll(1500));
      if (cutsOff) outages.push({ from, to: Date.now(), instance: cutsOff === 'one' ? instance.id : undefined });
      // Without cancelling, a pause may leave backends too, and that would end the run before the table is locked.
      if (!withoutGuards) surprises.push(...(await backendsOver(postgres.url)).map((text) => `After ${kind}: ${text}`));
      counts.faults[kind] = (counts.faults[kind] ?? 0) + 1;
    }
  }

  /** Looks at the first instance, which is never restarted, at even steps of the run's operations. */
  async function measure() {
    while (samples.length < SAMPLES && surprises.length === 0 && Date.now() < end) {
      await sleep(10);
      if (counts.answered < (operations * (samples.length + 1)) / SAMPLES) continue;
      const backends = await countBackends(postgres.url).catch(() => undefined);
      const answer = backends !== undefined && (await send(`${instances[0]!.server.url}/soak/usage`, ''));
      if (!answer) continue;
      samples.push({ ...answer.json, backends });
      if (withProgress) console.log(`${counts.answered} operations: ${JSON.stringify(samples.at(-1))}`);
    }
  }

  await Promise.all([
    measure(),
    disturb().finally(() => (disturbing = false)),
    ...Array.from({ length: WORKERS }, (_, worker) => work(worker)),
  ]);

  for (const { id, revision } of withoutLock
    ? []
    : await sql(postgres.url, 'SELECT id, revision FROM setting_base_domains WHERE id = ANY ($1)', [DOMAINS])) {
    for (const instance of instances) {
      const patience = Date.now() + 20_000;
      while ((await read(instance, id, ownRoll)) !== revision && Date.now() < patience) await sleep(50);
      if (Date.now() >= patience) surprises.push(`An instance never reached revision ${revision} of ${id}.`);
    }
  }
  const { faults: found, revisions, globalRevisions } = await check(postgres.url, DOMAINS, writes, reads);
  const { stale, held } = checkStaleness(writes, reads, outages);
  if (stale.length > 0) found['read past the bound'] = stale;
  const unknown = writes.filter(({ outcome }) => outcome === 'unknown').length;
  const [{ count: sharedCommits }] = await sql(postgres.url, SHARED_COMMITS);
  return {
    counts: { ...counts, reads: reads.length, heldToBound: held, revisions, globalRevisions, sharedCommits, unknown },
    met,
    ...trendOf(samples),
    found,
    surprises,
  };
}
