// A value stays hidden under every name that it has had.
import request from 'supertest';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingDefinition } from '../../src';
import { SecretRotation } from '../../src/setting/features/housekeeping/secret-rotation';
import { deployment } from '../support/builds';
import { ADMIN, refusal } from '../support/client';
import type { Host } from '../support/host';
import { routesShowing } from '../support/routes';
import { dump, sql } from '../support/sql';

const MARKER = 'the-live-value';
const NAMES = ['key', 'api-key', 'token'];
const acme = { domain: 'acme' };

const text = (name: string, more: object = {}) => defineSetting({ name, schema: s.text(), ...more });
const key = text('key');
const client = (host: Host, ...privileges: string[]) =>
  host.client({ domain: { id: 'acme' }, privileges: [...ADMIN, ...privileges] });
const leaks = (host: Host, ...privileges: string[]) => routesShowing(MARKER, client(host, ...privileges), NAMES);

/** The first build has stored the marker under `key`, for the domain and for a partner. */
async function withMarker(first: SettingDefinition[] = [key]) {
  const { database, start: startBuild } = await deployment();
  const start = (settings: SettingDefinition[], more = {}) =>
    startBuild(settings, { graphql: true, rest: true, cache: { pollIntervalMs: 100 } }, more);
  const old = await start(first);
  await old.settings.set('key', MARKER, acme);
  await old.settings.set('key', `${MARKER}-2`, { ...acme, partner: 'globex' });
  return { database, start, old };
}

describe.each([
  ['a secret', { secret: true }],
  ['a setting with a read privilege', { privileges: { read: 'see' } }],
])('a plain setting that is renamed to %s', (_, protection) => {
  const apiKey = text('api-key', { from: 'key', ...protection });

  it.each([
    ['a definition', [key]],
    ['free text', []],
  ])('is hidden by an instance without the feature, if it was %s', async (__, first) => {
    const { start, old } = await withMarker(first);
    const worker = await start([]);
    expect(await leaks(worker)).not.toEqual([]);
    const next = await start([apiKey]);
    expect([await leaks(next), await leaks(worker)]).toEqual([[], []]);
    expect(await old.settings.get('key', acme)).toBe(MARKER);
  });

  it.each([false, true])('stays hidden after its retirement (keep: %s)', async (keep) => {
    const { start } = await withMarker();
    const next = await start([apiKey]);
    await next.settings.retire('key', { keep });
    const withoutFrom = await start([text('api-key', protection)]);
    for (const host of [next, withoutFrom, await start([])]) expect(await leaks(host)).toEqual([]);
  });

  it('does not come back as free text, whoever reverts', async () => {
    const { start } = await withMarker();
    const next = await start([apiKey]);
    await next.settings.retire('key');
    await next.settings.revert(2, acme);
    await expect(next.settings.revert(2, { ...acme, names: ['key'] })).rejects.toThrow('key has been retired');
    expect([await next.settings.get('key', acme), await next.settings.get(apiKey, acme)]).toEqual([undefined, MARKER]);
    expect(await leaks(next)).toEqual([]);
  });

  it('stays hidden when a second rename brings the protection, and the name between is retired', async () => {
    const { start } = await withMarker();
    await (await start([text('api-key', { from: 'key' })])).settings.retire('key');
    const last = await start([text('token', { from: 'api-key', ...protection })]);
    expect(await leaks(last)).toEqual([]);
    await last.settings.retire('api-key');
    expect([await leaks(last), await leaks(await start([]))]).toEqual([[], []]);
  });

  it('stays hidden when its name is given to another setting', async () => {
    const { start } = await withMarker();
    await (await start([apiKey])).settings.retire('key');
    const later = await start([key, text('api-key', protection)]);
    await later.settings.revert(2, { ...acme, names: ['api-key'], dryRun: true });
    await client(later).set('key', 'another');
    expect([await client(later).value('key'), await leaks(later)]).toEqual(['another', []]);
  });

  describe('where the protection comes after the retirement, and another setting then takes the old name', () => {
    async function protectedLater() {
      const { start } = await withMarker();
      await (await start([text('api-key', { from: 'key' })])).settings.retire('key');
      await start([text('api-key', protection)]);
      return start;
    }

    it.each([
      ['has', [text('api-key', protection)]],
      ['lacks', []],
    ])('stays hidden in a build that %s the renamed setting', async (___, renamed) => {
      const later = await (await protectedLater())([key, ...renamed]);
      await client(later).set('key', 'another');
      expect([await client(later).value('key'), await leaks(later)]).toEqual(['another', []]);
      expect(later.logs.map((line) => line.text).join()).toContain('key is the name of a retired setting');
    });

    it('does not keep that setting from being renamed', async () => {
      const start = await protectedLater();
      await (await start([key])).settings.set('key', 'another', acme);
      const last = await start([text('token', { from: 'key' })]);
      expect([await client(last).value('token'), await leaks(last)]).toEqual(['another', []]);
    });
  });

  it('stays hidden when another setting takes the name between two renames', async () => {
    const { start } = await withMarker();
    await start([text('token', { from: 'key' })]);
    await (await start([text('api-key', { from: 'token' })])).settings.retire('token');
    await start([text('api-key', protection)]);
    expect([await leaks(await start([text('token')])), await leaks(await start([]))]).toEqual([[], []]);
  });

  it('stays hidden when its last name is retired, and another setting takes that', async () => {
    const { start } = await withMarker();
    await (await start([text('token', { from: 'key' })])).settings.retire('key', { keep: true });
    await (await start([text('api-key', { from: 'token', ...protection })])).settings.retire('token');
    await (await start([])).settings.retire('api-key');
    await start([text('token')]);
    expect([await leaks(await start([text('api-key')])), await leaks(await start([]))]).toEqual([[], []]);
  });

  it('does not come back when another setting takes both names, one after the other', async () => {
    const { start } = await withMarker();
    await (await start([apiKey])).settings.retire('key');
    await (await start([])).settings.retire('api-key');
    await (await start([key])).settings.set('key', 'another', acme);
    const last = await start([text('api-key', { from: 'key' })]);
    expect(await leaks(last)).toEqual([]);
    await last.settings.revert(2, acme);
    expect(await last.settings.get('api-key', acme)).toBe('another');
  });

  it('can be reverted across the rename, though an instance of the old build has started after the retirement', async () => {
    const { start } = await withMarker();
    const next = await start([apiKey]);
    await next.settings.retire('key');
    await start([key]);
    await next.settings.retire('key');
    await next.settings.set('api-key', 'another', acme);
    await next.settings.revert(2, acme);
    expect([await next.settings.get('api-key', acme), await leaks(next)]).toEqual([MARKER, []]);
  });

  it('is hidden where release 0.2.0 has recorded the rename', async () => {
    const { database, start } = await withMarker();
    await start([apiKey]);
    await sql(database, "DELETE FROM setting_base_meta WHERE key = 'lineage'");
    expect(await leaks(await start([]))).toEqual([]);
  });

  it('is open again once the release is given up', async () => {
    const { start, old } = await withMarker();
    await start([apiKey]);
    await old.settings.retire('api-key');
    expect(await client(await start([])).value('key')).toBe(MARKER);
  });

  it('is hidden in the earlier history of a row that an administrator has renamed', async () => {
    const { start } = await withMarker([]);
    const host = await start([text('api-key', protection)]);
    await client(host, 'see').update('key', { name: 'api-key' });
    expect(await leaks(host)).toEqual([]);
    await host.settings.apply(
      [
        { name: 'api-key', reset: true },
        { name: 'api-key', partnerDomainId: 'globex', reset: true },
      ],
      acme,
    );
    expect(await leaks(host)).toEqual([]);
  });
});

it('asks for the privileges of both names, before and after the old one is retired', async () => {
  const { start } = await withMarker([text('key', { privileges: { read: 'loose' } })]);
  const next = await start([text('api-key', { from: 'key', privileges: { read: 'tight' } })]);
  expect(await leaks(next, 'loose')).toEqual([]);
  await next.settings.retire('key');
  expect([await leaks(next, 'loose'), await leaks(await start([]), 'loose')]).toEqual([[], []]);
  expect((await client(next, 'loose', 'tight').history({ name: 'key' })).items).toHaveLength(4);
});

it('does not bring back a retired setting that had a read privilege', async () => {
  const { start } = await withMarker([text('key', { privileges: { read: 'see' } })]);
  const host = await start([]);
  await host.settings.retire('key');
  const privileged = client(host, 'see');
  expect((await privileged.revert({ toRevision: 2 })).changes).toEqual([]);
  expect((await refusal(privileged.revert({ toRevision: 2, names: ['key'] }))).violations).toMatchObject([
    { code: 'UNGOVERNED' },
    { code: 'UNGOVERNED' },
  ]);
  expect(await leaks(host)).toEqual([]);
});

describe.each([
  ['had a read privilege', { privileges: { read: 'see' } }],
  ['became a secret, and was never encrypted', { secret: true }],
])('the name of a retired setting that %s', (_, protection) => {
  async function retired() {
    const { start } = await withMarker();
    await start([text('key', protection)]);
    await (await start([])).settings.retire('key');
    return start;
  }
  const validator = { register: (registry: any) => registry.registerValidator('key', () => ({ valid: true })) };

  it.each([
    ['an open setting', [key], {}],
    ['a setting with another privilege', [text('key', { privileges: { read: 'other' } })], {}],
    ['a validator', [], validator],
  ])('keeps its history hidden when it is given to %s', async (__, settings, more) => {
    const start = await retired();
    const later = await start(settings, more);
    expect(later.logs.map((line) => line.text).join()).toContain('key is the name of a retired setting');
    await client(later, 'other').set('key', 'another');
    await later.settings.revert(2, acme);
    await expect(later.settings.revert(2, { ...acme, names: ['key'] })).rejects.toThrow('key has been retired');
    expect(await client(later, 'other').value('key')).toBe('another');
    const worker = await start([]);
    expect([await leaks(later, 'other'), await leaks(worker, 'other')]).toEqual([[], []]);
    await worker.settings.retire('key', { keep: true });
    expect(await leaks(worker, 'other')).toEqual([]);
  });

  it('can be renamed again by the setting that has got it', async () => {
    const start = await retired();
    const { revision } = await (await start([key])).settings.set('key', 'another', acme);
    const last = await start([text('token', { from: 'key' })]);
    expect([await client(last).value('token'), await leaks(last)]).toEqual(['another', []]);
    const revertTo = async (revision: number) => {
      await last.settings.revert(revision, acme);
      return last.settings.get('token', acme);
    };
    expect([await revertTo(2), await revertTo(revision)]).toEqual([undefined, 'another']);
  });

  it('can be given to an open setting that takes uploads', async () => {
    const host = await (await retired())([defineSetting({ name: 'key', schema: s.file() })]);
    const upload = () => request(host.url).post('/settings/media?setting=key').set(client(host).headers);
    const { body } = await upload().type('application/octet-stream').send(Buffer.from('a label'));
    expect(await client(host).set('key', JSON.stringify(body))).toMatchObject({ applied: true });
  });
});

it.each([false, true])("encrypts a secret's text under its retired name (keep: %s)", async (keep) => {
  const { database, start } = await withMarker();
  const host = await start([text('api-key', { from: 'key', secret: true })]);
  await host.settings.retire('key', { keep });
  await host.app.get(SecretRotation).rotate('acme');
  expect(await dump(database)).not.toContain(MARKER);
});

it("encrypts a secret's text in the history of the name that its row had before", async () => {
  const { database, start } = await withMarker([]);
  const host = await start([text('api-key', { secret: true })]);
  await client(host).update('key', { name: 'api-key' });
  await host.app.get(SecretRotation).rotate('acme');
  expect(await dump(database)).not.toContain(MARKER);
});
