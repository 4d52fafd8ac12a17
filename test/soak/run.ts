import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { ADMIN, newIdentity } from '../support/client';
import { serve, temporaryFolder } from '../support/command';
import { startProxy } from '../support/proxy';
import { sql } from '../support/sql';
import { startCluster, startStandby } from '../support/standby';
import { type Change, check, checkStaleness, GLOBAL, NOTE_ORDER, type Outage, type Read, type Write } from './checker';
import { backendsOver, faultsOf } from './faults';
import { OVERRIDES, READ_NAMES } from './replay';

const DOMAINS = ['north', 'south', 'east', 'west'];
const WORKERS = 12;
const LONGEST_MS = 25 * 60_000;
const READ = `{ mySettings(names: ${JSON.stringify(READ_NAMES)}) { value version } }`;
const IDENTITY = { user: { id: 'u' }, levels: { site: { id: 's' } }, privileges: [...ADMIN, 'setting:global'] };
const WRITE =
  'mutation ($changes: [SettingChange!]!, $tag: String) { applySettingChanges(changes: $changes, comment: $tag) { revision } }';

/** The seed fixes the operations and the faults. How they interleave is up to the machine. */
function dice(seed: number) {
  const rolls = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 100_003 });
  let at = 0;
  return (sides: number) => rolls[at++ % rolls.length]! % sides;
}

export async function soak({
  seed,
  operations,
  faults,
  withoutLock = false,
  withoutGuards = false,
  withoutGate = false,
}: {
  seed: number;
  operations: number;
  faults: number;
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
        WITHOUT_LOCK: withoutLock ? '1' : '',
        WITHOUT_GATE: withoutGate ? '1' : '',
        WITHOUT_GUARDS: withoutGuards ? '1' : '',
      };
      const start = () => serve({ cwd: folder, env }, ['--module', resolve('test/soak/host.cjs')]);
      return { id, proxy, start, server: await start(), killed: false, floors: new Map<string, number>() };
    }),
  );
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
  const outages: Outage[] = [];
  const counts = { answered: 0, unavailable: 0, faults: {} as Record<string, number> };
  const end = Date.now() + LONGEST_MS;
  let disturbing = true;

  async function ask(instance: (typeof instances)[number], domain: string, query: string, variables?: object) {
    const { server } = instance;
    const headers = {
      'content-type': 'application/json',
      'x-identity': JSON.stringify(newIdentity({ ...IDENTITY, domain: { id: domain || 'operator' } })),
    };
    const answer: any = await fetch(`${server.url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
    })
      .then((response) => response.json())
      .catch(() => undefined);
    if (!answer && !instance.killed && server === instance.server)
      surprises.push(`An instance died: ${server.output.stderr.slice(-2000)}`);
    const { message = '', extensions: { code = answer ? 'OK' : 'DOWN' } = {} } = answer?.errors?.[0] ?? {};
    // A validator whose query meets a fault has failed, and the write is rightly refused.
    const unavailable =
      ['DOWN', 'SERVICE_UNAVAILABLE'].includes(code) ||
      (message.includes('validat') && code === 'INTERNAL_SERVER_ERROR');
    if (!unavailable && !['OK', 'BAD_USER_INPUT'].includes(code)) surprises.push(`${code}: ${message}`);
    counts[unavailable ? 'unavailable' : 'answered']++;
    if (unavailable) await sleep(50);
    return {
      result: code === 'OK' ? Object.values<any>(answer.data)[0] : undefined,
      unknown: code === 'DOWN' || message.includes('unknown whether'),
    };
  }

  async function read(instance: (typeof instances)[number], domain: string) {
    const floor = instance.floors.get(domain) ?? 0;
    const at = Date.now();
    const { result } = await ask(instance, domain, READ);
    const revision: number | undefined = result && Math.max(...result.map(({ version }: any) => version));
    if (revision !== undefined)
      reads.push({
        instance: instance.id,
        at,
        until: Date.now(),
        domain,
        floor,
        revision,
        values: result
          .map(({ value }: any) => value)
          .filter((value: unknown) => value !== null)
          .join(),
        globalTag: result[0].value ?? undefined,
      });
    return revision;
  }

  async function write(instance: (typeof instances)[number], domain: string, roll: (sides: number) => number) {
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
    const { result, unknown } = await ask(instance, domain, WRITE, { changes, tag });
    record.outcome = result ? { revision: result.revision, at: Date.now() } : unknown ? 'unknown' : 'refused';
    return result?.revision as number | undefined;
  }

  async function work(worker: number) {
    const roll = dice(seed * 100 + worker);
    while (
      (disturbing || counts.answered < operations) &&
      Date.now() < end &&
      (withoutLock || surprises.length === 0)
    ) {
      const [instance, domain] = [instances[roll(3)]!, DOMAINS[roll(DOMAINS.length)]!];
      if (roll(30) === 0) await write(instance, GLOBAL, roll);
      const revision = await (roll(10) < 3 ? write(instance, domain, roll) : read(instance, domain));
      instance.floors.set(domain, Math.max(revision ?? 0, instance.floors.get(domain) ?? 0));
    }
  }

  const ownRoll = dice(seed * 100 + WORKERS);
  const FAULTS = faultsOf({
    postgres,
    standby,
    instances,
    domains: DOMAINS,
    read,
    write: (instance, domain) => write(instance, domain, ownRoll),
    list: (instance, domain) => ask(instance, domain, '{ settings { total } }'),
    surprise: (text) => surprises.push(text),
  }).filter(({ kind }) => !withoutGuards || ['paused', 'locked'].includes(kind));

  async function disturb() {
    const roll = dice(seed);
    for (let n = 1; n <= faults && surprises.length === 0 && Date.now() < end; n++) {
      const due = Math.max((operations * n) / (faults + 1), counts.answered + 100);
      while (counts.answered < due && surprises.length === 0 && Date.now() < end) await sleep(10);
      const { kind, cause, cutsOff } = FAULTS[n % FAULTS.length]!;
      const [instance, from] = [instances[roll(3)]!, Date.now()];
      await cause(instance, 100 + roll(1500));
      if (cutsOff) outages.push({ from, to: Date.now(), instance: cutsOff === 'one' ? instance.id : undefined });
      surprises.push(...(await backendsOver(postgres.url)).map((text) => `After ${kind}: ${text}`));
      counts.faults[kind] = (counts.faults[kind] ?? 0) + 1;
    }
  }

  await Promise.all([
    disturb().finally(() => (disturbing = false)),
    ...Array.from({ length: WORKERS }, (_, worker) => work(worker)),
  ]);

  for (const { id, revision } of withoutLock
    ? []
    : await sql(postgres.url, "SELECT id, revision FROM setting_base_domains WHERE id <> ''")) {
    for (const instance of instances) {
      const patience = Date.now() + 20_000;
      while ((await read(instance, id)) !== revision && Date.now() < patience) await sleep(50);
      if (Date.now() >= patience) surprises.push(`An instance never reached revision ${revision} of ${id}.`);
    }
  }
  const { faults: found, revisions, globalRevisions } = await check(postgres.url, DOMAINS, writes, reads);
  const { stale, held } = checkStaleness(writes, reads, outages);
  if (stale.length > 0) found['read past the bound'] = stale;
  const unknown = writes.filter(({ outcome }) => outcome === 'unknown').length;
  return {
    counts: { ...counts, reads: reads.length, heldToBound: held, revisions, globalRevisions, unknown },
    found,
    surprises,
  };
}
