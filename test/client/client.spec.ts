import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { createSettingClient, type SettingClient, SettingClientError } from '../../src/client';
import { OPERATIONS } from '../../src/contract/operations';
import type { Client } from '../support/client';
import { type Host, PLATFORMS } from '../support/host';
import { LEVELLED, partner, site, startLevelled } from '../support/levels';
import { png } from '../support/media';

const settings = [
  ...LEVELLED,
  defineSetting({ name: 'logo', schema: s.image() }),
  defineSetting({ name: 'attachment', schema: s.file() }),
  defineSetting({ name: 'dock', schema: s.text(), suggest: () => ['D1'] }),
];

describe.each(PLATFORMS)('the client, with a host on %s', (platform) => {
  let host: Host;
  beforeAll(async () => {
    host = await startLevelled({ media: { path: 'files' } }, { platform, settings });
  });

  /** A client in a new domain, and the addresses that it has asked for. */
  function connect({ url, headers }: Pick<Client, 'url' | 'headers'> = host.client()) {
    const asked: string[] = [];
    const client = createSettingClient({
      url: `${url}/settings/api`,
      headers,
      fetch: (address, init) => (asked.push(address), fetch(address, init)),
    });
    return { client, asked };
  }

  it('has a method for each operation of the contract, with its input and its answer', async () => {
    const { client } = connect();
    const events = await client.streamEvents();
    let fileId = '';
    const check = async (answer: Promise<unknown>, expected: object) => expect(await answer).toMatchObject(expected);
    // Each step builds on the steps before it.
    const steps: Partial<Record<keyof SettingClient, () => Promise<unknown>>> = {
      setValue: () => check(client.setValue({ name: 'high', typedValue: 9, comment: 'More' }), { revision: 1 }),
      async streamEvents() {
        expect((await events[Symbol.asyncIterator]().next()).value).toEqual({ revision: 1, names: ['high'] });
        await events[Symbol.asyncIterator]().return?.();
      },
      applyChanges: () =>
        check(client.applyChanges({ level: partner('globex'), changes: [{ name: 'low', value: '3' }] }), {
          changes: [{ level: partner('globex'), after: '3' }],
        }),
      getValue: () => check(client.getValue({ name: 'low', level: partner('globex') }), { typedValue: 3 }),
      listValues: () =>
        check(client.listValues({ names: ['high', 'low'], minRevision: 2 }), { revision: 2, items: { length: 2 } }),
      listMyValues: () => check(client.listMyValues({ names: ['theme'] }), { items: [{ value: 'light' }] }),
      getRevision: () => check(client.getRevision(), { revision: 2 }),
      getContext: () => check(client.getContext(), { user: { name: 'alice' } }),
      listSuggestions: () => check(client.listSuggestions({ name: 'dock' }), [{ value: 'D1' }]),
      listPartners: () => check(client.listPartners(), [{ id: 'globex' }]),
      listLevels: () => check(client.listLevels({ kind: 'site', search: 'kuala' }), [site('kl')]),
      listOverrides: () => check(client.listOverrides({ name: 'low' }), { items: [{ value: '3' }], next: null }),
      listHistory: () =>
        check(client.listHistory({ name: 'high' }), { items: [{ comment: 'More', at: expect.any(Number) }] }),
      audit: () => check(client.audit(), []),
      exportFile: async () => expect(await (await client.exportFile()).text()).toContain('high,9'),
      resetValue: () => check(client.resetValue({ name: 'high', expectedVersion: 1 }), { changes: [{ after: null }] }),
      revert: () => check(client.revert({ toRevision: 2 }), { changes: [{ name: 'high', after: '9' }] }),
      importFile: () =>
        check(client.importFile({ fileName: 'a.csv', contentBase64: btoa('name,value\nhigh,7\n') }), { applied: true }),
      getDocument: () => check(client.getDocument(), { openapi: expect.stringMatching(/^3\.1/) }),
      async uploadFile() {
        const file = await client.uploadFile({ setting: 'logo', fileName: 'a b.png', content: blob(png(3, 2)) });
        expect(file).toMatchObject({ fileName: 'a b.png', width: 3 });
        await client.setValue({ name: 'logo', typedValue: file });
        fileId = file.id;
      },
      async downloadFile() {
        const file = await client.downloadFile({ id: fileId });
        expect([file.type, Buffer.from(await file.arrayBuffer())]).toEqual(['image/png', png(3, 2)]);
      },
    };
    for (const step of Object.values(steps)) await step();
    expect(Object.keys(client)).toEqual(Object.keys(OPERATIONS));
  });

  it('throws a refusal with its code, status, message and violations', async () => {
    const { client } = connect();
    const error = await client.setValue({ name: 'low', value: '9' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SettingClientError);
    expect(error).toMatchObject({
      name: 'SettingClientError',
      code: 'BAD_USER_INPUT',
      status: 400,
      message: error.violations[0].message,
      violations: [{ name: 'low', code: 'LTE', severity: 'BLOCKER' }],
    });
    await expect(client.setValue({ name: 'low', value: '1', expectedVersion: 5 })).rejects.toMatchObject({
      code: 'CONFLICT',
      status: 409,
    });
    await expect(client.getValue({ name: 'none' })).rejects.toMatchObject({ code: 'NOT_FOUND', status: 404 });
    await expect(client.uploadFile({ setting: 'logo', content: blob('text') })).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      violations: [{ name: 'logo' }],
    });
  });

  it('throws the refusal of a sign-in or a privilege, for a file and a stream too', async () => {
    const stranger = connect({ url: host.url, headers: {} }).client;
    const unprivileged = connect(host.client({ privileges: [] })).client;
    for (const method of ['listValues', 'exportFile', 'streamEvents'] as const) {
      await expect(stranger[method]()).rejects.toMatchObject({ code: 'UNAUTHENTICATED', status: 401 });
      await expect(unprivileged[method]()).rejects.toMatchObject({ code: 'FORBIDDEN', status: 403 });
    }
  });

  it('asks a function for the headers of each request, and keeps its own content type', async () => {
    const callers = [host.client(), host.client()];
    const waiting = [...callers];
    const client = createSettingClient({
      url: `${host.url}/settings/api/`,
      headers: async () => ({ ...waiting.shift()!.headers, 'Content-Type': 'text/plain' }),
    });
    await client.setValue({ name: 'high', value: '5' });
    await client.setValue({ name: 'high', value: '6' });
    expect(await Promise.all(callers.map((caller) => caller.value('high')))).toEqual(['5', '6']);
  });

  it('asks once where the files are, and takes an uploaded web page for a file', async () => {
    const { client, asked } = connect();
    const file = await client.uploadFile({ setting: 'attachment', content: blob('<!doctype html><p>Hello') });
    await client.setValue({ name: 'attachment', typedValue: file });
    expect(await (await client.downloadFile({ id: file.id })).text()).toContain('Hello');
    expect(asked.map((address) => new URL(address).pathname)).toEqual([
      '/api/settings/api/context',
      '/api/files',
      '/api/settings/api/values/attachment',
      `/api/files/${file.id}`,
    ]);
  });

  it('takes an empty list of names for none, and null for all', async () => {
    const { client } = connect();
    await client.setValue({ name: 'high', value: '9' });
    expect((await client.listValues({ names: [] })).items).toEqual([]);
    expect((await client.listMyValues({ names: [] })).items).toEqual([]);
    expect((await client.revert({ toRevision: 0, names: [] })).changes).toEqual([]);
    expect((await client.listValues({ names: null, level: null })).items).toHaveLength(settings.length);
  });

  it('sends empty text, 0 and false', async () => {
    const { client, asked } = connect();
    await client.setValue({ name: 'note', value: '' });
    expect(await client.getValue({ name: 'note' })).toMatchObject({ value: '' });
    await expect(
      client.resetValue({ name: 'note', expectedVersion: 0, dryRun: false, comment: '' }),
    ).rejects.toMatchObject({ code: 'CONFLICT' });
    expect(asked.at(-1)).toMatch(/\?expectedVersion=0&dryRun=false&comment=$/);
    // Without its id, this request would be about the domain.
    await expect(client.setValue({ name: 'high', value: '9', level: partner('') })).rejects.toMatchObject({
      status: 400,
    });
  });

  it.each([
    'a/b',
    'a/../b',
    '/a/',
    'a,b',
    '100%',
    '%2e%2e',
    '%2F',
    'a?b=c#d',
    'a+b c&d',
    ':name',
    '$&',
    '...',
    '피킹/한도',
  ])('writes, reads and resets the name %s', async (name) => {
    const { client } = connect();
    await client.setValue({ name, value: '1' });
    expect(await client.getValue({ name })).toMatchObject({ name, value: '1' });
    expect((await client.listValues({ names: [name] })).items).toMatchObject([{ name }]);
    expect((await client.listHistory({ name })).items).toMatchObject([{ name }]);
    expect((await client.resetValue({ name })).changes).toMatchObject([{ name, action: 'DELETE' }]);
  });

  it.each(['', '.', '..', undefined])('refuses %j in a path, and sends nothing', async (given) => {
    const { client, asked } = connect();
    const name = given as string;
    for (const call of [
      () => client.getValue({ name }),
      () => client.setValue({ name, value: '1' }),
      () => client.resetValue({ name }),
      () => client.downloadFile({ id: name }),
    ])
      await expect(call()).rejects.toMatchObject({ code: 'BAD_USER_INPUT', status: 0 });
    expect(asked.filter((address) => !address.endsWith('/context'))).toEqual([]);
  });

  it.each<[keyof SettingClient, object, string]>([
    ['setValue', { name: 'high', value: '9', dryrun: true }, '"dryrun"'],
    ['resetValue', { name: 'high', dry_run: true }, '"dry_run"'],
    ['setValue', { name: 'high', value: '9', constructor: 1 }, '"constructor"'],
    ['streamEvents', { name: 'high' }, '"name"'],
    ['uploadFile', { setting: 'logo', content: blob(png(1, 1)), filename: 'a.png' }, '"filename"'],
    ['getContext', { signal: AbortSignal.abort() }, '"signal"'],
    ['applyChanges', { changes: [{ name: 'high', value: '9', expectedversion: 3 }] }, '"expectedversion"'],
    ['setValue', { name: 'high', value: '9', level: { kind: 'domain', ID: 'globex' } }, 'level'],
    ['setValue', { name: 'high', value: '9', level: {} }, 'level'],
    ['setValue', { name: 'high', value: '9', level: 'global' }, 'level'],
    ['setValue', { name: 'high', typedValue: NaN }, 'NaN'],
    ['setValue', { name: 'high', value: '9', expectedVersion: NaN }, 'NaN'],
    ['resetValue', { name: 'high', expectedVersion: NaN }, 'NaN'],
  ])('refuses %s with %o, and saves nothing', async (method, input, word) => {
    const { client } = connect();
    await expect(client[method](input as never)).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(word),
    });
    expect(await client.getRevision()).toEqual({ revision: 0 });
  });

  it('streams only the names asked for, and none for an empty list', async () => {
    const caller = host.client({ expiresAt: new Date(Date.now() + 4000) });
    const { client } = connect(caller);
    const streams = [await client.streamEvents({ names: ['low'] }), await client.streamEvents({ names: [] })];
    await client.applyChanges({ changes: ['low', 'high'].map((name) => ({ name, value: '5' })) });

    // The end of the sign-in ends each stream with a refusal.
    const heard = streams.map(async (stream) => {
      const all: unknown[] = [];
      try {
        for await (const { names } of stream) all.push(names);
      } catch (error) {
        all.push(error);
      }
      return all;
    });
    const expired = expect.objectContaining({ code: 'UNAUTHENTICATED', status: 401 });
    expect(await Promise.all(heard)).toEqual([[['low'], expired], [expired]]);
  });
});

function blob(content: Buffer | string) {
  return new Blob([typeof content === 'string' ? content : new Uint8Array(content)]);
}
