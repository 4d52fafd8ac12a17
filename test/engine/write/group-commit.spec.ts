import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { Client as PgClient } from 'pg';
import { firstValueFrom } from 'rxjs';
import { DataSource, EntitySchema } from 'typeorm';
import { afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { defineSetting, s, type SettingValidationContext } from '../../../src';
import { cleanUp } from '../../support/cleanup';
import { newIdentity } from '../../support/client';
import { type Host, startHost } from '../../support/host';
import { sql } from '../../support/sql';

// .ci/surroundings runs this file behind PgBouncer too.

type Check = (context: Required<SettingValidationContext>) => unknown;

const Note = new EntitySchema<{ domain: string; text: string }>({
  name: 'note',
  columns: { domain: { type: 'text', primary: true }, text: { type: 'text', primary: true } },
});
const zone = defineSetting({
  name: 'zone',
  schema: s.text().exists({ table: 'note', column: 'text', scope: 'domain' }),
});
const QUIET = { listen: false, pollIntervalMs: 600_000 };

/** What the validator does for each name. It accepts unless that gives false. */
let checks: Record<string, Check>;
let host: Host;
let other: Host;
let domain: string;

const start = (limits = {}, database?: string, options = {}) =>
  startHost({
    database,
    settings: [zone],
    typeorm: { entities: [Note], synchronize: !database },
    options: { graphql: false, cache: QUIET, limits, ...options },
    register: (registry) =>
      registry.registerValidator(/./, async ({ name }, context) => ({
        valid: (await checks[name]?.(context as any)) !== false,
      })),
  });

beforeAll(async () => {
  host = await start();
  other = await start({}, host.database);
});

beforeEach(() => {
  checks = {};
  domain = newIdentity().domain.id;
  host.statements.length = 0;
  // The clock that ends a group stands still, so that a busy machine does not change who shares a commit.
  vi.spyOn(performance, 'now').mockReturnValue(performance.now());
});

afterEach(() => vi.restoreAllMocks());

const times = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));
const commits = () => host.statements.filter((text) => text === 'COMMIT').length;
const set = (name: string, on = host) =>
  on.settings.set(name, 'x', { domain }).then(
    ({ revision }) => revision,
    ({ code }) => code,
  );
const setAll = (...names: string[]) => Promise.all(names.map((name) => set(name)));
const STORED = 'SELECT name FROM setting_base_values WHERE domain_id = $1 ORDER BY name';
const namesOf = (rows: any[]) => rows.map(({ name }) => name);
const stored = async () => namesOf(await sql(host.database, STORED, [domain]));
const notes = async () =>
  namesOf(await sql(host.database, 'SELECT text AS name FROM note WHERE domain = $1 ORDER BY 1', [domain]));

async function connect() {
  const client = new PgClient(host.database);
  await client.connect();
  cleanUp(() => client.end());
  return client;
}

function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  cleanUp(open);
  return { open, opened };
}

/** Runs `work` once, just before the host's next COMMIT. */
function beforeCommit(work: () => unknown) {
  const { subscribers } = host.app.get(DataSource);
  const remove = () => subscribers.includes(subscriber) && subscribers.splice(subscribers.indexOf(subscriber), 1);
  const subscriber = { beforeTransactionCommit: () => Promise.resolve().then(remove).then(work) };
  subscribers.push(subscriber);
  cleanUp(remove);
}

describe('writes with validators', () => {
  it('share one commit, each with a revision of its own', async () => {
    const results = await Promise.all(times(20, (n) => host.settings.set('a', `${n}`, { domain })));
    expect([results.map(({ revision }) => revision), commits()]).toEqual([times(20, (n) => n + 1), 1]);
  });

  it('still share it after a long wait in a busy process', async () => {
    let now = performance.now();
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    let busy = true;
    const otherRequests = (async () => {
      for (; busy; now += 30) await setImmediate();
    })();
    await setAll('a', 'b', 'c', 'd').finally(() => (busy = false));
    await otherRequests;
    expect(commits()).toBe(1);
  });

  it("run each validator in its own caller's async context", async () => {
    const storage = new AsyncLocalStorage<string>();
    const seen: Record<string, unknown[]> = {};
    const names = ['a', 'b', 'uses-manager', 'c', 'd'];
    for (const name of names) {
      checks[name] = async ({ manager }) => {
        const before = storage.getStore();
        await (name === 'uses-manager' ? manager.query('SELECT 1') : Promise.resolve());
        seen[name] = [before, storage.getStore()];
      };
    }
    await Promise.all(names.map((name) => storage.run(name, () => set(name))));
    expect(seen).toEqual(Object.fromEntries(names.map((name) => [name, [name, name]])));
  });

  it('are not acknowledged, nor seen by any other reader, before their commit', async () => {
    await host.settings.get('a', { domain });
    const [reached, mayCommit] = [gate(), gate()];
    beforeCommit(() => (reached.open(), mayCommit.opened));
    checks.refused = () => false;
    const answered: unknown[] = [];
    const writes = ['a', 'refused', 'b'].map((name) => set(name).then((outcome) => answered.push(outcome)));
    await reached.opened;
    const reads = [host, other].map(({ settings }) => settings.get('a', { domain }));
    expect([await Promise.all(reads), await stored(), answered]).toEqual([[undefined, undefined], [], []]);
    mayCommit.open();
    await Promise.all(writes);
    expect([new Set(answered), await stored()]).toEqual([new Set([1, 'BAD_USER_INPUT', 2]), ['a', 'b']]);
  });

  it('show no uncommitted value to a reader or a watcher that runs while a validator does', async () => {
    const elsewhere = newIdentity().domain.id;
    await host.settings.get('a', { domain });
    const [validating, mayCommit] = [gate(), gate()];
    beforeCommit(() => mayCommit.opened);
    const reads = [validating.opened.then(() => host.settings.get('a', { domain }))];
    checks.b = async () => {
      validating.open();
      // The load that this starts calls the watcher.
      const watched = gate();
      const watching = host.settings.watch('a', { domain: elsewhere }).subscribe(() => {
        reads.push(host.settings.get('a', { domain }));
        watched.open();
      });
      await watched.opened;
      watching.unsubscribe();
      mayCommit.open();
    };
    expect(await setAll('a', 'b')).toEqual([1, 2]);
    expect(await Promise.all(reads)).toEqual([undefined, undefined]);
  });
});

const READERS: Record<string, (context: Required<SettingValidationContext>, name: string) => Promise<unknown>> = {
  'context.proposed': async ({ proposed }, name) => proposed.text(name),
  'SettingService.get': (_, name) => host.settings.get(name, { domain }),
  'SettingService.snapshot': async (_, name) => (await host.settings.snapshot({ domain })).text(name),
  'context.manager': async ({ manager }, name) => namesOf(await manager.query(STORED, [domain])).includes(name),
};
const COMMITTED_READERS: typeof READERS = {
  'SettingService.watch': (_, name) => firstValueFrom(host.settings.watch(name, { domain })),
  'SettingService.history': async (_, name) => (await host.settings.history({ domain, name })).items.length,
};

describe('a validator finds every earlier write', () => {
  const places = times(20, (n) => `place-${n}`);
  const allowThree = (read: (typeof READERS)[string]) => {
    for (const own of places) {
      checks[own] = async (context) => {
        let taken = 0;
        for (const name of places) if (name !== own && (await read(context, name))) taken++;
        return taken < 3;
      };
    }
  };
  const expectThree = async (outcomes: unknown[]) => {
    const saved = outcomes.filter((outcome) => outcome !== 'BAD_USER_INPUT');
    expect([new Set(saved), saved.length, (await stored()).length]).toEqual([new Set([1, 2, 3]), 3, 3]);
  };

  it.each(Object.entries({ ...READERS, ...COMMITTED_READERS }))('through %s', async (_, read) => {
    allowThree(read);
    await expectThree(await setAll(...places));
  });

  it.each(Object.entries({ ...READERS, ...COMMITTED_READERS }))('of its group through %s', async (_, read) => {
    checks.c = async (context) => Boolean((await read(context, 'a')) && (await read(context, 'b')));
    expect(await setAll('a', 'b', 'c')).toEqual([1, 2, 3]);
  });

  it.each(Object.entries(READERS))("of the host's transaction through %s", async (_, read) => {
    allowThree(read);
    const outcomes = await host.app.get(DataSource).transaction((manager) =>
      Promise.all(
        places.map((name) =>
          host.settings.set(name, 'x', { domain, manager }).then(
            ({ revision }) => revision,
            ({ code }) => code,
          ),
        ),
      ),
    );
    await expectThree(outcomes);
  });

  it('in a field that a watcher keeps up to date', async () => {
    let field: unknown;
    const watching = host.settings.watch('a', { domain }).subscribe((value) => (field = value));
    cleanUp(() => watching.unsubscribe());
    checks.c = () => field === 'x';
    expect([await setAll('first', 'a', 'c'), commits()]).toEqual([[1, 2, 3], 2]);
  });

  it('of another instance through SettingService, before the cache has heard of it', async () => {
    const writerOf = (name: string) => (places.indexOf(name) % 2 ? host : other);
    allowThree(({ changed }, name) => writerOf([...changed][0]!).settings.get(name, { domain }));
    await expectThree(await Promise.all(places.map((name) => set(name, writerOf(name)))));
  });
});

describe("one write's fate is not another's", () => {
  const note =
    (text: string, valid = true): Check =>
    async ({ manager }) => {
      await manager.save(Note, { domain, text });
      return valid;
    };

  it('if it is refused, throws, or fails in SQL', async () => {
    checks = {
      refused: () => false,
      throws: () => Promise.reject(new Error('Broken')),
      'bad-sql': ({ manager }) => manager.query('SELECT 1 / 0'),
      'hides-bad-sql': ({ manager }) => manager.query('SELECT 1 / 0').catch(() => true),
    };
    const failed = 'INTERNAL_SERVER_ERROR';
    const outcomes = await setAll('a', 'refused', 'throws', 'b', 'bad-sql', 'c', 'hides-bad-sql', 'd');
    expect(outcomes).toEqual([1, 'BAD_USER_INPUT', failed, 2, failed, 3, failed, 4]);
    expect(await stored()).toEqual(['a', 'b', 'c', 'd']);
  });

  it.each<[string, Check]>([
    ['hangs', () => new Promise(() => undefined)],
    ['hangs in SQL', ({ manager }) => manager.query('SELECT pg_sleep(50)')],
  ])('if its validator %s', async (_, check) => {
    const impatient = await start({ validatorTimeoutMs: 300 }, host.database);
    checks.slow = check;
    const outcomes = await Promise.all(['a', 'slow', 'b'].map((name) => set(name, impatient)));
    expect([outcomes, await stored()]).toEqual([
      [1, 'INTERNAL_SERVER_ERROR', 2],
      ['a', 'b'],
    ]);
  });

  it('in what it does through context.manager, which is kept only if it is saved', async () => {
    checks = { first: note('first', false), kept: note('kept'), undone: note('undone', false) };
    checks.nested = ({ manager }) => manager.transaction((nested) => nested.insert(Note, { domain, text: 'nested' }));
    const outcomes = await setAll('first', 'a', 'kept', 'b', 'undone', 'c', 'nested');
    expect(outcomes).toEqual(['BAD_USER_INPUT', 1, 2, 3, 'BAD_USER_INPUT', 4, 5]);
    expect(await notes()).toEqual(['kept', 'nested']);
  });

  it('in a setting of its transaction', async () => {
    checks.reads = ({ manager }) => manager.query("SET LOCAL transaction_read_only = 'on'").then(() => false);
    checks.names = ({ manager }) => manager.query("SET LOCAL app.tenant = 'names'");
    checks.asks = async ({ manager }) => !(await manager.query("SELECT current_setting('app.tenant', true) AS t"))[0].t;
    expect(await setAll('a', 'reads', 'b', 'names', 'asks')).toEqual([1, 'BAD_USER_INPUT', 2, 3, 4]);
  });

  it('in a statement that its validator did not await', async () => {
    const late: Promise<unknown>[] = [];
    checks.early = ({ manager }) => (late.push(manager.insert(Note, { domain, text: 'early' }).catch(String)), false);
    checks.late = ({ manager }) => late.push(setImmediate().then(() => manager.query('SELECT 1 / 0').catch(String)));
    expect(await setAll('a', 'late', 'b', 'early', 'c')).toEqual([1, 2, 3, 'BAD_USER_INPUT', 4]);
    expect([(await Promise.all(late))[0], await notes()]).toEqual([expect.stringContaining('released'), []]);
  });

  it('in such a statement of a dry run', async () => {
    let late!: Promise<unknown>;
    checks.late = ({ manager }) => {
      late = manager.query('SELECT pg_sleep(0.05)').then(() => manager.insert(Note, { domain, text: 'late' }));
      late.catch(() => undefined);
      return setImmediate();
    };
    await host.settings.set('late', 'x', { domain, dryRun: true });
    await expect(late).rejects.toThrow('released');
    expect(await notes()).toEqual([]);
  });

  it("if the host's constraint refuses its row", async () => {
    const own = await start();
    await sql(own.database, "ALTER TABLE setting_base_values ADD CHECK (name <> 'forbidden')");
    checks.needs = ({ proposed }) => proposed.text('forbidden') === undefined;
    const outcomes = await Promise.all(['a', 'forbidden', 'needs', 'b'].map((name) => set(name, own)));
    expect(outcomes).toEqual([1, 'INTERNAL_SERVER_ERROR', 2, 3]);
  });

  it("if the host's lock on its row times it out", async () => {
    const impatient = await start({ lockTimeoutMs: 500 }, host.database);
    await set('held');
    const holder = await connect();
    await holder.query('BEGIN');
    await holder.query(`${STORED} FOR SHARE`, [domain]);
    const writes = [set('a', impatient), set('b', impatient), impatient.settings.set('held', 'y', { domain })];
    await expect(writes[2]).rejects.toThrow('limits.lockTimeoutMs');
    expect(await Promise.all(writes.slice(0, 2))).toEqual([2, 3]);
  });

  it('if its time runs out during the commit', async () => {
    vi.restoreAllMocks();
    const listed = gate();
    const listPartners = ({ slow }: any) => (slow ? listed.opened.then(() => []) : []);
    const impatient = await start({ writeTimeoutMs: 3000 }, host.database, { listPartners });
    let commitsBegun = 0;
    impatient.app.get(DataSource).subscribers.push({
      beforeTransactionStart: () => (listed.open(), setImmediate()),
      beforeTransactionCommit: () => sleep(++commitsBegun === 1 ? 1500 : 0),
    });
    // A write that may lift a lock asks for the list of partners.
    const late = impatient.settings
      .set('late', 'x', { domain: { id: domain, slow: true } as any, locked: false })
      .catch(() => undefined);
    await sleep(2000);
    expect(await set('a', impatient)).toBe(1);
    await late;
  });

  it('and only a write that sends a statement commits alone', async () => {
    checks.has = ({ manager }) => manager !== undefined;
    await setAll('a', 'has', 'b');
    expect(commits()).toBe(1);
    await sql(host.database, "INSERT INTO note VALUES ($1, 'x')", [domain]);
    checks.uses = ({ manager }) => manager.query('SELECT 1');
    expect(await setAll('c', 'd', 'uses', 'zone', 'e', 'f')).toEqual([4, 5, 6, 7, 8, 9]);
    expect(commits()).toBe(1 + 4);
  });

  it("and the host's subscribers know a validator's transaction by its runner", async () => {
    const open = new Map<unknown, string[]>();
    const committed: string[] = [];
    const subscriber = {
      afterTransactionStart: ({ queryRunner }: any) => void open.set(queryRunner, []),
      afterTransactionCommit: ({ queryRunner }: any) => void committed.push(...open.get(queryRunner)!),
    };
    const { subscribers } = host.app.get(DataSource);
    subscribers.push(subscriber);
    cleanUp(() => subscribers.splice(subscribers.indexOf(subscriber), 1));
    for (const name of ['leads', 'follows']) checks[name] = ({ manager }) => open.get(manager.queryRunner)?.push(name);
    checks.uses = async ({ manager }) => (await manager.query('SELECT 1'), open.get(manager.queryRunner)?.push('uses'));
    expect(await setAll('leads', 'a', 'follows', 'b', 'uses')).toEqual([1, 2, 3, 4, 5]);
    expect(committed).toEqual(['leads', 'follows', 'uses']);
  });
});

describe('a slow validator', () => {
  it('holds back no answer of the writes before it', async () => {
    const { open, opened } = gate();
    checks.slow = () => opened;
    const [a, refused, slow] = [set('a'), host.settings.set('a', 'y', { domain, expectedVersion: 9 }), set('slow')];
    await expect(refused).rejects.toThrow('changed by someone else');
    expect([await a, await stored()]).toEqual([1, ['a']]);
    open();
    expect(await slow).toBe(2);
  });

  it('ends its group, so that many of them do not add up', async () => {
    vi.restoreAllMocks();
    const names = times(5, (n) => `busy-${n}`);
    for (const name of names) checks[name] = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    await setAll(...names);
    expect(commits()).toBe(5);
  });
});

describe('a write that leaves its group', () => {
  /** Runs between the commit of the host's first transaction and the start of its second. */
  const beforeRelock = (wait: () => Promise<unknown>) => {
    const { subscribers } = host.app.get(DataSource);
    let starts = 0;
    const subscriber = { beforeTransactionStart: () => (++starts === 2 ? wait() : undefined) };
    subscribers.push(subscriber);
    cleanUp(() => subscribers.splice(subscribers.indexOf(subscriber), 1));
  };

  it.each([
    ['refused', false, 'BAD_USER_INPUT', []],
    ['saved', true, 3, ['true']],
  ])('is validated again and %s if another instance wrote meanwhile', async (_, wanted, outcome, kept) => {
    beforeRelock(() => set('rival', other));
    checks.b = async ({ proposed, manager }) => {
      const found = proposed.text('rival') !== undefined;
      await manager.insert(Note, { domain, text: String(found) });
      return found === wanted;
    };
    const [a, b, c] = await setAll('a', 'b', 'c');
    expect([a, b, c, await notes()]).toEqual([1, outcome, wanted ? 4 : 3, kept]);
  });

  it('is validated again if another transaction had the lock meanwhile, even one that changed no setting', async () => {
    await sql(host.database, "INSERT INTO note VALUES ($1, 'dock')", [domain]);
    const removed = gate();
    let calls = 0;
    checks.b = async () => {
      // The first call answers from what it read before the group's commit.
      if (++calls > 1) return (await notes()).includes('dock');
      return removed.opened;
    };
    beforeRelock(async () => {
      await other.app.get(DataSource).transaction(async (manager) => {
        await other.settings.reset('b', { domain, manager });
        await manager.delete(Note, { domain });
      });
      removed.open();
    });
    expect(await setAll('a', 'b')).toEqual([1, 'BAD_USER_INPUT']);
  });

  it('is validated once if nobody came between', async () => {
    const calls: string[] = [];
    checks.slow = () => (calls.push('slow'), sleep(30));
    checks.uses = ({ manager }) => (calls.push('uses'), manager.query('SELECT 1'));
    expect([await setAll('a', 'slow', 'b', 'uses'), calls]).toEqual([
      [1, 2, 3, 4],
      ['slow', 'uses'],
    ]);
  });

  it("does not charge the wait for the lock to its validator, and reports a lock's time-out as one", async () => {
    vi.restoreAllMocks();
    const impatient = await start({ validatorTimeoutMs: 500, lockTimeoutMs: 1500 }, host.database);
    await set('warm', impatient);
    const holder = await connect();
    let starts = 0;
    impatient.app.get(DataSource).subscribers.push({
      beforeTransactionStart: () => ++starts === 2 && holder.query('BEGIN; LOCK setting_base_domains'),
    } as object);
    checks.b = ({ manager }) => manager.query('SELECT 1');
    const [a, b] = [set('a', impatient), impatient.settings.set('b', 'x', { domain })];
    await expect(b).rejects.toThrow('limits.lockTimeoutMs');
    expect([await a, impatient.errors()]).toEqual([2, []]);
  });
});
