import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { command, temporaryFolder } from '../../support/command';
import { createDatabase } from '../../support/database';
import { type HostOptions, startHost } from '../../support/host';
import { startLaxHost } from '../../support/lax-host';
import { globally, site, user } from '../../support/levels';
import { dump, sql } from '../../support/sql';

const TEXT = 'hunter2-hunter2';
const apiKey = defineSetting({ name: 'api-key', schema: s.text().min(8), secret: true });
const spare = defineSetting({ name: 'spare-key', schema: s.text(), secret: true, default: `${TEXT}-default` });
const key = (id: string) => ({ id, key: Buffer.alloc(32, id).toString('base64') });

const hostWith = (ids: string[], more: HostOptions = {}) =>
  startHost({ settings: [apiKey, spare], options: { encryptionKeys: ids.map(key) }, ...more });

it('is in no answer, log line, statement, export or dump, and still decrypts after an import', async () => {
  const host = await hostWith(['a'], {
    register: (registry) =>
      registry.registerValidator('api-key', ({ value }) => {
        if (value?.endsWith('!')) throw new Error(`The carrier refused ${value}`);
        return { valid: false, severity: 'WARNING', error: `${JSON.stringify(value)} is weak` };
      }),
  });
  const client = host.client();
  const created = await client.create('api-key', TEXT);
  const like = { filters: [{ name: 'value', operator: 'like', value: '%h%' }] };
  const exported = await client.export('CSV');
  const told = [
    created,
    await client.override(created, 'p', `${TEXT}"p`),
    await client.set('api-key', `${TEXT}-2`),
    (await refusal(client.set('api-key', `${TEXT}!`))).violations,
    await client.revert({ toRevision: 2 }),
    await client.list(),
    await client.listOverrides('p', {}, 'value setting { value }'),
    await client.ask(
      '{ effectiveSettings(partnerDomainId: "p") { value typedValue inheritedValue definition { defaultValue schema } } }',
    ),
    await client.history(),
    await client.ask('{ auditSettings { message } }'),
    [await client.value('api-key', 'p'), exported, await client.export('JSON'), await client.import('a.csv', exported)],
    [host.logs, host.statements, await dump(host.database)],
  ];
  expect(JSON.stringify(told)).not.toContain('hunter2');
  expect([created.warnings[0].message, host.errors()[0]]).toEqual([
    '"[secret]" is weak',
    expect.stringContaining('refused [secret]'),
  ]);
  expect([(await client.list(like)).total, await client.effective('api-key')]).toMatchObject([
    0,
    { value: null, hasValue: true },
  ]);
  const { domain } = client;
  expect([
    await host.settings.get(apiKey, { domain }),
    await host.settings.get(apiKey, { domain, partner: 'p' }),
  ]).toEqual([TEXT, `${TEXT}"p`]);
});

it('stays through other edits and a null, moves only to another secret, and goes by a reset', async () => {
  const host = await hostWith(['a']);
  const client = host.client();
  await client.create('api-key', TEXT);
  await client.update('api-key', { description: 'For the carrier', value: null });
  expect((await client.set('api-key', null)).changes).toEqual([]);
  await expect(client.set('api-key', '')).rejects.toThrow('Reset it');
  await expect(client.update('api-key', { name: 'plain' })).rejects.toThrow('is a secret');
  await expect(client.import('a.csv', 'name,value\napi-key,from-a-file')).rejects.toThrow('secrets do not travel');
  await client.update('api-key', { name: 'spare-key' });
  expect(await host.settings.get(spare, client.identity)).toBe(TEXT);
  await client.apply([{ name: 'spare-key', reset: true }]);
  expect(await host.settings.get(spare, client.identity)).toBe(`${TEXT}-default`);
});

it('is hidden and safe on an instance without its definition, and useless in another row', async () => {
  const host = await hostWith(['a']);
  const [client, thief] = [host.client(), host.client()];
  await Promise.all([client.create('api-key', TEXT), thief.create('api-key', 'something-else')]);
  const older = client.at(await startHost({ database: host.database }));
  expect(await older.effective('api-key')).toMatchObject({ value: null, hasValue: true, writable: false });
  await expect(older.set('api-key', 'plain')).rejects.toThrow('a definition that this instance lacks');
  await expect(client.at(await startLaxHost(host)).set('api-key', 'plain')).rejects.toThrow('stored as a secret');

  await sql(
    host.database,
    'UPDATE setting_base_values SET sealed = (SELECT sealed FROM setting_base_values WHERE domain_id = $1)',
    [client.domain],
  );
  await expect(
    (await hostWith(['a'], { database: host.database })).settings.get(apiKey, thief.identity),
  ).rejects.toThrow('cannot be decrypted');
});

it('fails clearly without its key, and can then be replaced', async () => {
  const first = await hostWith(['a']);
  const client = first.client();
  await client.create('api-key', TEXT);
  await expect(client.at(await hostWith([], { database: first.database })).set('api-key', TEXT)).rejects.toThrow(
    'encryptionKeys',
  );
  expect((await hostWith([], { database: first.database })).logs).toContainEqual({
    level: 'warn',
    text: expect.stringContaining('api-key'),
  });
  const host = await hostWith(['b'], { database: first.database });
  await expect(host.settings.get(apiKey, client.identity)).rejects.toThrow('api-key is encrypted under the key "a"');
  expect(await host.settings.audit(client.identity)).toMatchObject([
    { name: 'api-key', code: 'SECRET', severity: 'BLOCKER' },
  ]);
  await client.at(host).set('api-key', 'a-new-secret');
  expect(await host.settings.get(apiKey, client.identity)).toBe('a-new-secret');
  await expect(startHost({ options: { encryptionKeys: [{ id: 'a', key: 'short' }] } })).rejects.toThrow('32 bytes');
});

it.each(['hex', 'base64'] as const)('takes a key in %s with the line break that a file gives it', async (encoding) => {
  const key = Buffer.alloc(32, 'key');
  const first = await startHost({ settings: [apiKey], options: { encryptionKeys: [{ id: 'a', key }] } });
  await first.settings.set(apiKey, 'a-long-secret', { domain: 'acme' });
  const encryptionKeys = [{ id: 'a', key: `${key.toString(encoding)}\n` }];
  const { settings } = await startHost({ settings: [apiKey], database: first.database, options: { encryptionKeys } });
  expect(await settings.get(apiKey, { domain: 'acme' })).toBe('a-long-secret');
});

it('is rotated to the first key with its history, and with what was stored before it was a secret', async () => {
  const database = await createDatabase();
  const client = (await startHost({ database })).client();
  await client.createAll({ 'api-key': `${TEXT}-1`, 'spare-key': `${TEXT}-plain` });
  const running = await hostWith(['old', 'new'], { database });
  await client.at(running).set('api-key', `${TEXT}-2`);
  const shown = [
    await client.at(running).list(),
    await client.at(running).history(),
    await client.at(running).export('JSON'),
  ];
  expect(JSON.stringify(shown)).not.toContain('hunter2');
  const after = await hostWith(['new'], { database });
  await expect(after.settings.get(apiKey, client.identity)).rejects.toThrow('"old"');

  const cwd = temporaryFolder();
  await sql(database, 'DELETE FROM setting_base_meta');
  writeFileSync(join(cwd, 's.yaml'), 'settings: [{ name: api-key, secret: true }, { name: spare-key, secret: true }]');
  const rotate = (...ids: string[]) =>
    command(['rotate-secrets'], {
      cwd,
      env: {
        DATABASE_URL: database,
        SETTINGS_DEFINITIONS: 's.yaml',
        SETTINGS_ENCRYPTION_KEYS: ids.map((id) => `${id}:${key(id).key}`).join(),
      },
    });
  expect(await rotate('new')).toMatchObject({ status: 2, stderr: expect.stringContaining('"old"') });
  expect(await rotate('new', 'old')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('2 values, and 4 in history'),
  });

  expect(await dump(database)).not.toMatch(/hunter2|"old:/);
  await expect.poll(() => after.settings.get(apiKey, client.identity)).toBe(`${TEXT}-2`);
  await after.settings.revert(1, client.identity);
  expect([await after.settings.get(apiKey, client.identity), await after.settings.get(spare, client.identity)]).toEqual(
    [`${TEXT}-1`, `${TEXT}-plain`],
  );
});

it("is rotated at the global level and at a site's and a user's, but never on a database without the tables", async () => {
  const database = await createDatabase();
  const cwd = temporaryFolder();
  writeFileSync(
    join(cwd, 's.yaml'),
    'levels: { site: }\nsettings: [{ name: a, secret: true, global: true, overrideBy: site }, { name: b, secret: true, overrideBy: user }]',
  );
  const keys = ['new', 'old'].map((id) => `${id}:${key(id).key}`).join();
  const env = { DATABASE_URL: database, SETTINGS_DEFINITIONS: 's.yaml', SETTINGS_ENCRYPTION_KEYS: keys };
  const rotate = () => command(['rotate-secrets'], { cwd, env });
  expect(await rotate()).toMatchObject({ status: 2, stderr: expect.stringContaining('no settings tables') });

  const a = defineSetting({ name: 'a', schema: s.text(), secret: true, global: true, overrideBy: 'site' });
  const b = defineSetting({ name: 'b', schema: s.text(), secret: true, overrideBy: 'user' });
  const start = async (id: string) => {
    const options = { encryptionKeys: [key(id)], levels: { site: {} }, graphql: false };
    return (await startHost({ database, settings: [a, b], options })).settings;
  };
  const [before, domain] = [await start('old'), 'acme'];
  await before.set(a, 'first', globally);
  await before.set(a, 'global', globally);
  await before.set(a, 'of the site', { domain, level: site('kl') });
  await before.set(b, 'of the user', { domain, level: user('ada') });

  await sql(database, 'DELETE FROM setting_base_meta');
  expect(await rotate()).toMatchObject({ status: 0, stdout: expect.stringContaining('3 values, and 5 in history') });
  expect(await dump(database)).not.toContain('"old:');
  const after = await start('new');
  expect([
    await after.get(a, { domain }),
    await after.get(a, { domain, for: { site: 'kl' } }),
    await after.get(b, { domain, for: { user: 'ada' } }),
  ]).toEqual(['global', 'of the site', 'of the user']);
});

it("confirms no guess, and tells neither a secret's keys nor a restricted value", async () => {
  const database = await createDatabase();
  const tokens = defineSetting({ name: 'tokens', schema: s.object({ main: s.text() }), secret: true });
  const pin = defineSetting({ name: 'pin', schema: s.integer(), secret: true, default: 7 });
  const ports = defineSetting({ name: 'ports', schema: s.record(s.integer()), secret: true });
  const cap = defineSetting({ name: 'cap', schema: s.integer(), default: 731, privileges: { read: 'cap:read' } });
  const client = (await startHost({ database })).client();
  await client.createAll({ tokens: '{"hunter2":"a"}', ports: '{"hunter2":"a"}', blank: '' });
  const host = await hostWith(['a'], {
    database,
    settings: [tokens, pin, ports, cap],
    register(registry) {
      registry.registerValidator('guess', ({ value }) => ({ valid: false, error: `${value} will not do` }));
      registry.registerCrossValidator(['low', 'cap'], (proposed) => ({
        valid: !proposed.text('low'),
        error: `Over ${proposed.text('cap')}`,
      }));
    },
  });
  const caller = client.at(host);
  await caller.update('blank', { name: 'pin' });
  expect(await host.settings.get(pin, caller.identity)).toBe(7);
  await expect(host.settings.get(ports, caller.identity)).rejects.toThrow(
    'The stored value of ports cannot be read (it does not have the expected form).',
  );

  await caller.set('pin', '4821');
  await expect(caller.set('guess', '4820 4821')).rejects.toThrow('4820 4821 will not do');
  await expect(caller.set('low', '900')).rejects.toThrow('a setting that you may not read');
  expect(await caller.ask('{ auditSettings { message path } }')).toContainEqual({
    message: 'tokens does not have the expected form',
    path: [],
  });
});
