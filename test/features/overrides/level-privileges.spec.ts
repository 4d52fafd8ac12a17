import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import type { Host } from '../../support/host';
import { EACH_API, GLOBAL, globally, high, LEVELLED, OPERATOR, site, startLevelled, user } from '../../support/levels';
import { RestClient } from '../../support/rest';

const byUser = (name: string, schema = s.integer()) => defineSetting({ name, overrideBy: 'user', schema });
const hidden = (name: string, schema = s.integer()) =>
  defineSetting({ name, overrideBy: false, schema, default: 4242 });

let host: Host;
beforeAll(async () => {
  host = await startLevelled(
    {},
    {
      settings: [
        ...LEVELLED,
        hidden('hush-cap'),
        hidden('hush-floor', s.integer().gte('floored')),
        byUser('capped', s.integer().lte('hush-cap')),
        ...['floored', 'crossed', 'batched', 'quoted', 'read', 'plain'].map((name) => byUser(name)),
      ],
      register(registry) {
        const tell = (proposed: any) => ({ valid: false, error: `hush-cap is ${proposed.get('hush-cap')}` });
        registry.registerCrossValidator(['crossed', 'hush-cap'], (proposed) =>
          proposed.get('crossed') ? tell(proposed) : { valid: true },
        );
        registry.registerBatchValidator((_, __, { proposed }) =>
          proposed!.get('batched') ? tell(proposed) : { valid: true },
        );
        registry.registerValidator('quoted', (_, { proposed }) => tell(proposed));
        registry.registerValidator('read', async () => ({
          valid: false,
          error: `hush ${await host.settings.get(high, globally)}`,
        }));
        registry.registerValidator('plain', () => ({ valid: false, error: 'Not today' }));
      },
    },
  );
});

const codeOf = async (call: Promise<unknown>) => (await refusal(call)).code;
const file = { fileName: 'a.csv', contentBase64: Buffer.from('name,value\nlow,1').toString('base64') };

describe.each(EACH_API)('over %s', (_, apiOf) => {
  const start = async (privileges = ['setting:own:user']) => {
    const admin = host.client();
    await admin.apply([
      { name: 'theme', value: 'dark', level: user('bob') },
      { name: 'hush-note', value: '4242' },
    ]);
    const client = admin.but({ user: { id: 'ada' }, privileges, levels: { site: { id: 'kl' } } });
    const { ask } = apiOf(client);
    const set = (name: string, value: string, level?: object) =>
      ask('applySettingChanges', { changes: [{ name, value, level }] });
    return { admin, client, ask, set };
  };

  it('setting:own:user reads the settings of that kind, and writes its own override', async () => {
    const { ask, set } = await start();
    await set('theme', 'dark', user('ada'));
    for (const all of [
      await ask('mySettings'),
      await ask('effectiveSettings'),
      await ask('effectiveSettings', { level: user('ada') }),
    ]) {
      expect(all.map(({ name }: any) => name)).toEqual([
        'batched',
        'capped',
        'crossed',
        'floored',
        'plain',
        'quoted',
        'read',
        'theme',
      ]);
      expect(all.at(-1)).toMatchObject({ value: 'dark', inheritedValue: 'light', writable: true, overrideCount: 0 });
      expect(Math.max(...all.map(({ definition }: any) => definition.position))).toBe(7);
      expect(JSON.stringify(all)).not.toMatch(/hush|bob/);
    }
    await expect(set('theme', 'dark')).rejects.toThrow('Name a level that is yours: kind "user" with id "ada".');
    await expect(set('theme', 'pink', user('ada'))).rejects.toThrow('theme must be');
    await expect(set('plain', '1', user('ada'))).rejects.toThrow('Not today');
  });

  it('and reaches nothing else', async () => {
    const { client, ask, set } = await start();
    const calls = [
      ...[undefined, user('bob'), site('kl'), GLOBAL, { kind: 'domain' }].map(
        (level) => () => set('theme', 'dark', level),
      ),
      ...[user('bob'), site('kl'), GLOBAL, { kind: 'domain' }].map(
        (level) => () => ask('effectiveSettings', { level }),
      ),
      ...[undefined, user('ada')].flatMap((level) => [
        () => ask('settingHistory', { level }),
        () => ask('auditSettings', { level }),
        () => ask('exportSettings', { format: 'CSV', level }),
        () => ask('importSettings', { ...file, level }),
        () => ask('revertSettings', { toRevision: 0, level }),
      ]),
      () => ask('settingOverrides', { name: 'theme' }),
      () => ask('settingLevels', { kind: 'user' }),
      () => ask('settingPartners'),
      () => client.list(),
      () => client.create('x', 'y'),
    ];
    for (const call of calls) expect(await codeOf(call()), String(call)).toBe('FORBIDDEN');
  });

  it('cannot tell another setting from none', async () => {
    const { ask, set } = await start();
    const names = ['hush-cap', 'hush-note', 'low', 'nothing', 'them'];
    const refusals = await Promise.all(names.map((name) => refusal(set(name, '1', user('ada')))));
    expect(new Set(refusals.map(({ code, message }) => code + message)).size).toBe(1);
    expect(await ask('mySettings', { names })).toEqual([]);
  });

  it.each(['capped', 'floored', 'crossed', 'batched', 'quoted', 'read'])(
    'learns nothing of another setting from the refusal of %s',
    async (name) => {
      const { admin, set } = await start();
      const { message, violations } = await refusal(set(name, '9999', user('ada')));
      expect(message).toContain('does not agree with a setting that you may not read');
      expect(JSON.stringify(violations)).not.toMatch(/hush|4242/i);
      await expect(admin.apply([{ name, value: '9999', level: user('ada') }])).rejects.toThrow('hush');
    },
  );

  it("setting:own:site goes by the identity's levels", async () => {
    const { ask, set } = await start(['setting:own:site']);
    await set('doors', '9', site('kl'));
    expect(await ask('mySettings')).toMatchObject([{ name: 'doors', value: '9' }]);
    expect([await codeOf(set('doors', '9', site('jb'))), await codeOf(set('theme', 'dark', user('ada')))]).toEqual([
      'FORBIDDEN',
      'FORBIDDEN',
    ]);
  });

  it("a partner's user has its own levels in mySettings, and nobody else's", async () => {
    const { admin } = await start();
    const { ask } = apiOf(admin.but({ user: { id: 'bob' }, partnerDomain: { id: 'p' }, privileges: OPERATOR }));
    expect(await ask('mySettings', { names: ['theme'] })).toMatchObject([{ value: 'dark', writable: false }]);
    expect([
      await ask('settingLevels', { kind: 'user' }),
      (await ask('settingOverrides', { name: 'theme' })).items,
    ]).toEqual([[], []]);
    for (const level of [user('ada'), GLOBAL])
      expect(await codeOf(ask('effectiveSettings', { level }))).toBe('FORBIDDEN');
  });

  it('the global level needs setting:global, which gives nothing of a domain', async () => {
    const { admin, ask, set } = await start(['setting:global']);
    await set('smtp', 'a.test', GLOBAL);
    expect((await ask('settingHistory', globally)).items[0]).toMatchObject({ after: 'a.test' });
    for (const call of [
      () => ask('effectiveSettings'),
      () => ask('mySettings'),
      () => ask('settingHistory'),
      () => set('smtp', 'b.test'),
      () => ask('importSettings', file),
    ]) {
      expect(await codeOf(call())).toBe('FORBIDDEN');
    }

    const changes = [{ name: 'smtp', value: 'b.test', level: GLOBAL }];
    const args = {
      effectiveSettings: {},
      settingRevision: {},
      settingHistory: {},
      auditSettings: {},
      exportSettings: { format: 'CSV' },
      importSettings: file,
      revertSettings: { toRevision: 0 },
    };
    for (const [operation, more] of Object.entries(args))
      expect(await codeOf(apiOf(admin).ask(operation as any, { ...more, ...globally }))).toBe('FORBIDDEN');
    expect(await codeOf(apiOf(admin).ask('applySettingChanges', { changes, dryRun: true }))).toBe('FORBIDDEN');
  });
});

it("tells a user of changes to the user's own values only, and gives each user another ETag", async () => {
  const admin = host.client();
  const [ada, bob] = ['ada', 'bob'].map(
    (id) => new RestClient(admin.but({ user: { id }, privileges: ['setting:own:user'] })),
  );
  const { events } = await ada!.events();
  await admin.apply([
    { name: 'theme', value: 'dark', level: user('bob') },
    { name: 'low', value: '1' },
  ]);
  await admin.apply([{ name: 'capped', value: '1', level: user('ada') }]);
  await expect.poll(() => events).toEqual([{ revision: 2, names: ['capped'] }]);
  const [first, second] = await Promise.all([ada!, bob!].map((rest) => rest.send('get', '/values/theme')));
  expect([first!.body.value, second!.body.value]).toEqual(['light', 'dark']);
  expect(first!.headers.etag).not.toBe(second!.headers.etag);
});
