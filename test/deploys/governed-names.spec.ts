import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, SettingValidatorRegistry } from '../../src';
import { ADMIN, refusal } from '../support/client';
import { createDatabase } from '../support/database';
import { type Host, type HostOptions, startHost } from '../support/host';
import { RestClient } from '../support/rest';
import { sql } from '../support/sql';

const encryptionKeys = [{ id: 'k', key: Buffer.alloc(32, 'k') }];
const limit = defineSetting({ name: 'limit', schema: s.integer(), default: 1 });
const price = defineSetting({ name: 'price', schema: s.integer(), privileges: { read: 'see', write: 'price' } });
const token = defineSetting({ name: 'token', schema: s.text(), secret: true });
const accept = () => ({ valid: true });
const governing: HostOptions = {
  options: { encryptionKeys },
  settings: [limit, price, token],
  register(registry) {
    registry.registerValidator('printer', accept);
    registry.registerCrossValidator(['low', 'high'], accept);
    registry.registerValidator(/^rule-/, accept);
  },
};
/** It hears of nothing, so whatever it knows came with its own statements. */
const deaf = { rest: true, cache: { listen: false, pollIntervalMs: 600_000 } };
const codesOf = async (call: Promise<unknown>) => (await refusal(call)).violations.map(({ code }) => code);

function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

describe.each(['before', 'after'])('an instance that starts %s the one with the rules', (order) => {
  let lacking: Host;
  let full: Host;
  beforeAll(async () => {
    const database = await createDatabase();
    if (order === 'before') lacking = await startHost({ database, options: deaf });
    full = await startHost({ database, ...governing });
    lacking ??= await startHost({ database, options: deaf });
  });

  it.each(['limit', 'token', 'printer', 'low'])('refuses a first value of %s, and says what to do', async (name) => {
    const client = lacking.client();
    expect((await client.apply([{ name, value: 'abc' }], { dryRun: true })).violations).toMatchObject([
      { name, code: 'UNGOVERNED', index: 0 },
    ]);
    expect(await refusal(client.set(name, 'abc'))).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(`run "setting-base retire ${name}"`),
    });
    expect(await client.revision()).toBe(0);
  });

  it('refuses every other kind of write to such a name', async () => {
    const client = lacking.client();
    const [row] = await client.at(full).createAll({ limit: '5', free: '1' });
    const override = await client.at(full).override(row, 'p', '6');
    const scope = { domain: client.domain };
    const writes = [
      () => client.update('limit', { description: 'Only this' }),
      () => client.update('limit', { name: 'other' }),
      () => client.update('free', { name: 'printer' }),
      () => client.batch([{ cuFlag: 'M', id: row.id, value: 'abc' }]),
      () => client.delete('limit'),
      () => client.delete('printer'),
      () => client.override(row, 'q', 'abc'),
      () => client.overrides([{ cuFlag: 'M', id: override.id, value: 'abc' }]),
      () => client.deleteOverrides(override.id),
      () => client.import('a.csv', 'name,value\nlimit,abc'),
      () => client.import('a.csv', 'name,value\ntoken,abc'),
      () => client.revert({ toRevision: 1 }),
      () => new RestClient(client).put('limit', { value: 'abc' }),
      () => lacking.settings.reset('limit', scope),
      () =>
        lacking.app.get(DataSource).transaction((manager) => lacking.settings.set('limit', 'x', { ...scope, manager })),
    ];
    for (const write of writes) expect(await codesOf(write()), String(write)).toEqual(['UNGOVERNED']);
    expect([await client.at(full).revision(), (await client.effective('limit')).writable]).toEqual([2, false]);
  });

  it('hides a value behind its recorded read privilege', async () => {
    const client = lacking.client();
    await full.settings.set(price, 77, client.identity);
    expect([await client.stored(), (await refusal(client.value('price'))).code]).toEqual([{}, 'FORBIDDEN']);
  });

  it('still saves a name that nothing governs, or only a pattern', async () => {
    const client = lacking.client();
    await client.setAll({ free: 'a', 'rule-x': 'b' });
    expect(await client.stored()).toEqual({ free: 'a', 'rule-x': 'b' });
  });
});

it.each([
  ['a list', (client: any) => client.list()],
  [
    'a list that is filtered by value',
    (client: any) => client.list({ filters: [{ name: 'value', operator: 'eq', value: '77' }] }),
  ],
  ['one setting', (client: any) => client.value('price')],
  ['the values in force', (client: any) => client.effective('price')],
  ['history', (client: any) => client.history()],
  ['an export', (client: any) => client.export('JSON')],
  ['REST', (client: any) => new RestClient(client).get('/values/price')],
  ['a dry run', (client: any) => client.apply([{ name: 'price', reset: true }], { dryRun: true })],
])('hides a value with a read privilege from %s, though it has heard of nothing', async (_, read) => {
  const lacking = await startHost({ options: deaf });
  const full = await startHost({ database: lacking.database, ...governing, options: { graphql: false } });
  const client = lacking.client();
  await full.settings.set(price, 77, client.identity);
  const answer = await read(client).catch(({ code }: any) => code);
  expect([undefined, 'FORBIDDEN', '[]\n', { total: 0, items: [] }, { next: null, items: [] }]).toContainEqual(answer);
  expect(await client.but({ privileges: [...ADMIN, 'see'] }).value('price')).toBe('77');
});

it('hides what it had cached by the time that the governing build has started, under a new ETag', async () => {
  const lacking = await startHost({ options: { rest: true, cache: { listen: false } } });
  const client = lacking.client();
  await client.setAll({ price: '77', token: 'plain' });
  const rest = new RestClient(client);
  const { etag } = (await rest.send('get', '/values')).headers;

  await startHost({ database: lacking.database, ...governing });
  expect((await rest.send('get', '/values', (call) => call.set('if-none-match', etag!))).body.items).toMatchObject([
    { name: 'token', value: null, secret: true, writable: false },
  ]);
  expect([await client.stored(), (await client.history()).items]).toMatchObject([{ token: null }, [{ after: null }]]);
  expect((await refusal(client.but({ privileges: [...ADMIN, 'see'] }).set('price', '1'))).code).toBe('FORBIDDEN');
});

describe('a write that is under way when the governing build starts', () => {
  it('is refused if it was still being validated, and the others of its batch of writes are saved', async () => {
    const [entered, resume] = [gate(), gate()];
    const lacking = await startHost({
      options: deaf,
      register: (registry) => registry.registerValidator(/^limit/, () => (entered.open(), resume.opened.then(accept))),
    });
    const client = lacking.client();
    const writes = ['limit', 'a', 'b'].map((name) => lacking.settings.set(name, 'abc', client.identity));
    const refused = codesOf(writes.shift()!);
    await entered.opened;
    await startHost({ database: lacking.database, settings: [limit] });
    resume.open();
    expect(await refused).toEqual(['UNGOVERNED']);
    await Promise.all(writes);
    expect(await client.stored()).toEqual({ a: 'abc', b: 'abc' });
  });

  it('holds up that start if it is saved and not yet committed', async () => {
    const lacking = await startHost();
    const { database } = lacking;
    let starting!: Promise<Host>;
    await lacking.app.get(DataSource).transaction(async (manager) => {
      await lacking.settings.set('limit', '7', { domain: 'a', manager });
      starting = startHost({ database, settings: [limit] });
      const waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
      await expect.poll(() => sql(database, waiting)).toHaveLength(1);
    });
    expect(await (await starting).settings.get(limit, { domain: 'a' })).toBe(7);
  });

  it('does not hold up that start for ever by overlapping with later ones', async () => {
    const lacking = await startHost({ options: { graphql: false } });
    const load = { running: true };
    const writeOn = async (domain: string, n: number) => {
      await sleep(50 * n);
      for (let count = 0; load.running; count++) {
        await lacking.app.get(DataSource).transaction(async (manager) => {
          await lacking.settings.set('free', String(count), { domain, manager });
          await sleep(200 + 30 * n);
        });
      }
    };
    const writers = Promise.all(['a', 'b', 'c', 'd', 'e', 'f'].map(writeOn));
    const options = { graphql: false, limits: { writeTimeoutMs: 5000 } };
    const starting = startHost({ database: lacking.database, settings: [limit], options });
    await expect(starting.finally(() => (load.running = false))).resolves.toBeDefined();
    await writers;
  });

  it("is refused in a host's transaction whose snapshot is older than that start", async () => {
    const lacking = await startHost({ options: deaf });
    await lacking.app.get(DataSource).transaction('REPEATABLE READ', async (manager) => {
      await manager.query('SELECT 1');
      await startHost({ database: lacking.database, settings: [limit] });
      expect((await refusal(lacking.settings.set('limit', 'abc', { domain: 'a', manager }))).code).toBe('CONFLICT');
    });
  });
});

it('takes a definition in the place of a validator, and not the reverse', async () => {
  const register = (registry: SettingValidatorRegistry) => registry.registerValidator('limit', accept);
  const validating = await startHost({ register });
  const { database } = validating;
  const crossing = await startHost({
    database,
    register: (registry) => registry.registerCrossValidator(['limit'], accept),
  });
  const client = validating.client();
  await client.set('limit', '1');
  expect(await codesOf(client.at(crossing).set('limit', '2'))).toEqual(['UNGOVERNED']);

  await client.at(await startHost({ database, settings: [limit] })).set('limit', '3');
  const restarted = await startHost({ database, register });
  await expect(client.at(restarted).set('limit', 'abc')).rejects.toThrow('"setting-base retire limit --keep"');
});

it('records a validator that a host registers in its own onModuleInit', async () => {
  const late = {
    provide: 'late',
    inject: [SettingValidatorRegistry],
    useFactory: (registry: SettingValidatorRegistry) => ({
      onModuleInit: () => registry.registerValidator('late', accept),
    }),
  };
  const { database } = await startHost({ providers: [late] });
  expect(await codesOf((await startHost({ database })).client().set('late', '1'))).toEqual(['UNGOVERNED']);
});

it('records its names again when a backup without them is restored', async () => {
  const { database } = await startHost({ settings: [limit] });
  const client = (await startHost({ database })).client();
  await sql(database, "DELETE FROM setting_base_names; UPDATE setting_base_meta SET value = '0' WHERE key = 'names'");
  await expect.poll(() => sql(database, 'SELECT name FROM setting_base_names')).toEqual([{ name: 'limit' }]);
  expect(await codesOf(client.set('limit', 'abc'))).toEqual(['UNGOVERNED']);
});

it('starts on a read-only database, and records its names once it can', async () => {
  const { database } = await startHost();
  const readOnly = (state: string) =>
    sql(
      database,
      `BEGIN READ WRITE; ALTER DATABASE ${new URL(database).pathname.slice(1)} SET default_transaction_read_only = ${state}; COMMIT`,
    );
  await readOnly('on');
  const reader = await startHost({ database, settings: [limit] });
  expect(await reader.settings.get(limit, { domain: 'a' })).toBe(1);
  expect(reader.logs.map(({ text }) => text).join()).toContain('will be recorded once it is not');
  await readOnly('off');
  await expect.poll(() => sql(database, 'SELECT name FROM setting_base_names')).toEqual([{ name: 'limit' }]);
});

it('takes three round trips for a write, with a definition or without', async () => {
  const host = await startHost({ settings: [limit], options: deaf });
  for (const name of ['limit', 'free']) {
    await host.settings.set(name, '1', { domain: 'a' });
    host.statements.length = 0;
    await host.settings.set(name, '2', { domain: 'a' });
    expect(host.statements).toHaveLength(3);
  }
});
