import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, type Schema, SettingValidatorRegistry } from '../../../src';
import { examples, type Host, startHost } from '../../support/host';

const OTHERS = {
  mode: s.select(['on', 'off']),
  active: s.boolean(),
  count: s.integer().between(1, 10),
  rate: s.number().decimals(2),
  size: s.text().in(['A5', 'A6']),
  floor: s.integer().lt('sound-floor').gt('doubt-mutual'),
  'sound-floor': s.integer().gt('floor'),
  hidden: s.select(['yes']),
};

const DOUBTFUL: Record<string, [Schema, string]> = {
  option: [s.text().requiredIf('mode', ['off', 'ON']), 'mode is "ON", which mode can never be. It can be on, off.'],
  boolean: [s.text().requiredIf('active', 1), '"1"'],
  spelling: [s.text().requiredIf('count', '05'), '"05"'],
  range: [s.text().requiredIf('count', 11), '"11"'],
  listed: [s.text().requiredIf('size', 'A4'), '"A4"'],
  sibling: [
    s.array(s.object({ a: s.boolean(), b: s.text().requiredIf('a', 'yes') })),
    'doubt-sibling.*.b is required when a is "yes"',
  ],
  bounds: [s.integer().min(10).max(5), 'at least 10 and at most 5'],
  fraction: [s.integer().between(1.2, 1.8), 'at least 2 and at most 1'],
  length: [s.text().digits(5).max(4), 'its length'],
  digits: [s.integer().digits(2).min(100), 'at most 99'],
  prefix: [s.text().startsWith('PRN-').max(3), 'at least 4'],
  affix: [s.text().endsWith('.pdf').doesntEndWith('f'), 'may not end with .pdf'],
  choices: [s.integer().in([1, 2]).min(3), 'each of 1, 2'],
  options: [s.select(['a']).notIn(['a']), 'each of a'],
  presence: [s.object({ a: s.text().required().prohibited() }), 'required and prohibited'],
  formats: [s.text().email().uuid(), 'email and uuid'],
  uuid: [s.text().uuid().max(32), 'at least 36 and at most 32'],
  nothing: [s.array(s.text().required().max(0)), 'at least 1 and at most 0'],
  address: [s.text().ip().email(), 'email and ip'],
  scheme: [s.text().url().startsWith('ftp://'), 'cannot start with ftp://'],
  starts: [s.text().startsWith('A').startsWith('B'), 'cannot start with A'],
  past: [s.date().after('today').before('2020-01-01'), 'after today and before 2020-01-01'],
  dates: [s.date().after('2026-06-01').beforeOrEqual('2026-06-01'), 'after 2026-06-01'],
  period: [s.date().dateBetween('2026-06-02', '2026-06-01'), 'from 2026-06-02'],
  width: [s.image().minWidth(200).maxWidth(100), 'its width'],
  order: [s.integer().gt('count').lte('count'), 'compares with count'],
  reach: [s.integer().max(1).gt('count'), 'compares with count'],
  mutual: [s.integer().gt('floor'), 'compares with floor'],
};

const SOUND = [
  s.text().requiredIf('mode', 'on').requiredIf('active', true).requiredIf('count', 10).requiredIf('rate', 1.5),
  s.integer().min(10, { severity: 'WARNING' }).max(5),
  s.integer().digits(2).max(0),
  s.integer().gte('count').lte('count'),
  s.date().afterOrEqual('2026-06-01').beforeOrEqual('2026-06-01'),
  s.date().dateBetween('today', '2999-01-01'),
  s.text().url().startsWith(['https://a', 'ftp://']).startsWith('https'),
  s.text().ip().ipv4(),
  s.select(['a', 'b']).notIn(['a']),
  s.boolean().prohibited(),
];

let host: Host;
let logged: string;
beforeAll(async () => {
  const settings = [
    ...Object.entries(OTHERS).map(([name, schema]) =>
      defineSetting({ name, schema, privileges: { read: name === 'hidden' ? 'x' : undefined } }),
    ),
    ...Object.entries(DOUBTFUL).map(([name, [schema]]) => defineSetting({ name: `doubt-${name}`, schema })),
    ...SOUND.map((schema, n) => defineSetting({ name: `sound-${n}`, schema })),
    defineSetting({ name: 'on-hidden', schema: s.text().requiredIf('hidden', 'no') }),
    defineSetting({ name: 'sender', schema: s.text().email(), default: '' }),
    defineSetting({ name: 'smtp', schema: s.object({ from: s.text().email() }), default: { from: '' } }),
  ];
  host = await startHost({ settings, imports: examples() });
  logged = host.logs.flatMap(({ level, text }) => (level === 'warn' ? text : [])).join('\n');
});

it.each(Object.entries(DOUBTFUL))('warns at the start and in the audit: %s', async (name, [, words]) => {
  const found = (await host.settings.audit({ domain: 'acme' })).filter((found) => found.name === `doubt-${name}`);
  expect(found).toMatchObject([
    { code: 'DOUBTFUL_RULE', severity: 'WARNING', message: expect.stringContaining(words) },
  ]);
  expect(logged).toContain(`The setting "doubt-${name}" in TestModule: ${found[0]!.message}`);
});

it('doubts nothing else, and tells nothing of a setting that the caller may not read', async () => {
  const found = await host.client().ask('{ auditSettings { name } }');
  expect(found.filter(({ name }: any) => !name.startsWith('doubt-'))).toEqual(
    ['floor', 'sender', 'smtp'].map((name) => ({ name })),
  );
  expect(logged).toContain('on-hidden');
});

it('starts with a default whose empty text its rules refuse, and gives that default', async () => {
  expect(logged).toContain('The default of smtp has empty text');
  expect(await host.settings.get('sender', { domain: 'acme' })).toBe('');
});

it('starts with a default schedule that never runs only if release 0.2.0 does', async () => {
  const start = (schedule: string) =>
    startHost({ settings: [defineSetting({ name: 'jobs', schema: s.array(s.text().cron()), default: [schedule] })] });
  expect(await (await start('0 0 31 4-6/2 *')).settings.audit({ domain: 'acme' })).toMatchObject([
    { code: 'DOUBTFUL_RULE', message: 'The default of jobs has a schedule that never runs.' },
  ]);
  await expect(start('0 0 31 4 *')).rejects.toThrow('would never run');
});

describe('a batch validator whose names have two kinds of override', () => {
  const pass = () => ({ valid: true });
  const settings = [
    defineSetting({ name: 'by-site', schema: s.integer(), overrideBy: 'site' }),
    defineSetting({ name: 'also-by-site', schema: s.integer(), overrideBy: 'site' }),
    defineSetting({ name: 'by-user', schema: s.integer(), overrideBy: 'user', privileges: { read: 'x' } }),
    defineSetting({ name: 'fixed', schema: s.integer(), overrideBy: false }),
  ];
  const start = (names: string[], when = 'its feature') => {
    const register = (registry: SettingValidatorRegistry) => registry.registerBatchValidator(pass, { names });
    const late = {
      provide: 'late',
      inject: [SettingValidatorRegistry],
      useFactory: (registry: SettingValidatorRegistry) => ({ onModuleInit: () => register(registry) }),
    };
    return startHost({
      settings,
      options: { levels: { site: {} } },
      ...(when === 'its feature' ? { register } : { providers: [late] }),
    });
  };
  const warnings = ({ logs }: Host) => logs.filter(({ level, text }) => level === 'warn' && text.includes('batch'));

  it.each([
    ['its feature', 'by-user', 'user'],
    ["the host's onModuleInit", 'by-user', 'user'],
    ['its feature', 'undeclared', 'partner'],
  ])('warns once at the start, and in the audit, if %s registers it with %s', async (when, other, kind) => {
    const started = await start([other, 'fixed', 'by-site'], when);
    const found = await started.settings.audit({ domain: 'acme' });
    expect(found).toMatchObject([{ code: 'DOUBTFUL_RULE', severity: 'WARNING' }]);
    expect(found[0]!.message).toContain('by-site, which differs by site');
    expect(found[0]!.message).toContain(`${other}, which differs by ${kind}`);
    expect(warnings(started)).toMatchObject([{ text: expect.stringContaining(found[0]!.message) }]);
  });

  it('tells nothing of it to a caller who may not read one of the two', async () => {
    const started = await start(['by-site', 'by-user']);
    expect(await started.client().ask('{ auditSettings { name } }')).toEqual([]);
  });

  it('has no doubt of one kind, beside a setting that has none', async () => {
    const started = await start(['by-site', 'also-by-site', 'fixed']);
    expect([await started.settings.audit({ domain: 'acme' }), warnings(started)]).toEqual([[], []]);
  });
});

describe('a rule that compares a setting with a more closely protected one', () => {
  const see = { privileges: { read: 'see' } };
  const secret = { secret: true };
  const start = (schema: any, own: object, other: object) =>
    startHost({
      settings: [
        defineSetting({ name: 'guess', schema, ...own }),
        defineSetting({ name: 'pin', schema: s.integer(), ...other }),
      ],
    });
  const warnings = ({ logs }: Host) => logs.filter(({ text }) => text.includes('by trying values'));

  it.each([
    [s.integer().lte('pin'), {}, secret, 'The rule lte compares guess with pin, which is a secret.'],
    [s.integer().same('pin'), {}, see, 'compares guess with pin, which needs the privilege "see".'],
    [
      s.integer().gt('pin'),
      { privileges: { read: 'loose' } },
      { privileges: { read: 'see', write: 'loose' } },
      'guess with pin',
    ],
    [s.integer().lte('pin'), secret, {}, 'compares pin with guess, which is a secret.'],
    [s.integer().requiredIf('pin', '1'), {}, secret, 'The rule required_if compares guess with pin'],
  ])('earns a warning at the start and in the audit (%#)', async (schema, own, other, message) => {
    const started = await start(schema, own, other);
    expect(warnings(started)).toMatchObject([{ level: 'warn', text: expect.stringContaining(message) }]);
    expect(await started.settings.audit({ domain: 'acme' })).toMatchObject([
      { code: 'DOUBTFUL_RULE', severity: 'WARNING', message: expect.stringContaining(message) },
    ]);
  });

  it.each([
    [s.integer().lte('pin'), see, see],
    [s.integer().lte('pin'), { privileges: { write: 'see' } }, see],
    [s.integer().different('pin'), secret, secret],
    [s.integer().requiredWith('pin'), {}, secret],
    [s.integer().requiredIf('pin', '1'), secret, {}],
  ])('earns none where it gives no value away (%#)', async (schema, own, other) => {
    expect(warnings(await start(schema, own, other))).toEqual([]);
  });
});
