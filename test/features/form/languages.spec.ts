import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingModuleOptions } from '../../../src';
import { Client, refusal } from '../../support/client';
import { startHost } from '../../support/host';
import { EACH_API, GLOBAL, OPERATOR, site, startLevelled } from '../../support/levels';
import { watchLogs } from '../../support/logs';

const settings = [
  defineSetting({ name: 'rate', label: 'Rate', schema: s.number().min(0.5).max(9, { severity: 'WARNING' }) }),
  defineSetting({ name: 'tags', schema: s.array(s.text().email()).min(1) }),
  defineSetting({ name: 'pair', schema: s.array(s.integer()).min(2) }),
  defineSetting({ name: 'opens-on', schema: s.date().after('2026-03-01') }),
  defineSetting({ name: 'code', schema: s.text().max(2, { message: '{name} takes {max} letters' }) }),
  defineSetting({ name: 'bin', schema: s.text().custom((bin) => `Bin ${bin} is closed`) }),
  defineSetting({ name: 'pickup', schema: s.text().in(['now', 'unknown']) }),
  defineSetting({ name: 'ends-on', schema: s.date().after('today') }),
  defineSetting({ name: 'logo', label: 'Logo', schema: s.file().maxSize(2) }),
];
const translations = {
  de: {
    texts: {
      Rate: 'Satz',
      'Opens on': 'Eröffnung',
      '{name} takes {max} letters': '{name} hat Platz für {max} Buchstaben',
      'Bin {bin} is closed': 'Platz {bin} ist gesperrt',
    },
  },
  fr: { rules: { '{name} must be at least {min}': '{name} doit valoir au moins {min}' } },
};

const asking = (client: Client, language: string) =>
  new Client(client.url, client.identity, { ...client.headers, 'accept-language': language });
const start = (options: SettingModuleOptions = {}) =>
  startHost({ settings, options: { rest: true, translations, ...options } });

describe.each(EACH_API)('over %s', (_, apiOf) => {
  const said = async (client: Client, name: string, value: string) =>
    (await apiOf(client).ask('applySettingChanges', { changes: [{ name, value }], dryRun: true })).violations[0]
      .message;

  it("words messages in the language that is asked for, with the host's own texts, numbers and dates", async () => {
    const client = (await start()).client();
    for (const [language, name, value, message] of [
      ['de', 'rate', '0', 'Satz muss mindestens 0,5 sein'],
      ['de', 'rate', '10', 'Satz darf höchstens 9 sein (Empfehlung)'],
      ['de', 'tags', '[]', 'tags muss mindestens 1 Eintrag haben'],
      ['de', 'pair', '[]', 'pair muss mindestens 2 Einträge haben'],
      [
        'de',
        'tags',
        '["a\\tb"]',
        'tags: Eintrag 1 muss eine E-Mail-Adresse sein. An Position 2 steht ein Tabulator (U+0009)',
      ],
      ['de', 'opens-on', '2020-01-01', 'Eröffnung muss nach 1. März 2026 liegen'],
      ['de', 'ends-on', '2020-01-01', 'ends-on muss nach heute liegen'],
      ['de', 'pickup', 'later', 'pickup muss einer dieser Werte sein: now, unknown'],
      ['de', 'code', 'abc', 'code hat Platz für 2 Buchstaben'],
      ['de', 'bin', 'A-1', 'Platz A-1 ist gesperrt'],
      ['ko', 'rate', '0', 'Rate 값은 0.5 이상이어야 합니다'],
      ['ko', 'bin', 'A-1', 'Bin A-1 is closed'],
      ['ms', 'rate', '0', 'Rate mesti sekurang-kurangnya 0.5'],
      ['fr', 'rate', '0', 'Rate doit valoir au moins 0,5'],
      ['fr', 'rate', '10', 'Rate should be at most 9'],
      ['it, en;q=0.5, DE-at;q=0.8', 'rate', '0', 'Satz muss mindestens 0,5 sein'],
    ] as const)
      expect(await said(asking(client, language), name, value)).toBe(message);

    const saving = apiOf(asking(client, 'de')).ask('applySettingChanges', { changes: [{ name: 'rate', value: '0' }] });
    expect(await refusal(saving)).toMatchObject({
      message: 'Satz muss mindestens 0,5 sein',
      violations: [{ code: 'MIN', params: { min: 0.5 } }],
    });
  });

  it('keeps its messages for a client that asks for no language, or for one that is not offered', async () => {
    const client = (await start({ languages: ['en', 'ko'] })).client();
    for (const each of [client, ...['*', 'en-GB', 'de', 'ko;q=0', ';,=', ''].map((tag) => asking(client, tag))]) {
      expect(await said(each, 'rate', '0')).toBe('Rate must be at least 0.5');
      expect(await said(each, 'opens-on', '2020-01-01')).toBe('opens-on must be after 2026-03-01');
    }
  });

  it("is not misled by a name that holds a message's words", async () => {
    const client = asking((await start({ undeclared: 'reject' })).client(), 'de');
    const name = 'a is deprecated. b';
    const changes = [{ name, value: '1', category: 'general' }];
    const { violations } = await apiOf(client).ask('applySettingChanges', { changes, dryRun: true });
    expect(violations[0].message).toBe(`${name} ist keine Einstellung dieser Anwendung.`);
  });

  it('translates what a lock and a global write are refused with', async () => {
    const client = asking((await startLevelled()).client({ privileges: OPERATOR }), 'de');
    await client.apply([
      { name: 'low', value: '7' },
      { name: 'doors', value: '3', locked: true },
    ]);
    const changes = [[{ name: 'high', value: '5', level: GLOBAL }], [{ name: 'doors', value: '5', level: site('kl') }]];
    const answers = await Promise.all(
      changes.map((each) => apiOf(client).ask('applySettingChanges', { changes: each, dryRun: true })),
    );
    expect(answers.map(({ violations }) => violations[0].message)).toEqual([
      'low darf nicht größer als high sein',
      'doors ist für die ganze Domäne gesperrt und kann hier nicht geändert werden.',
    ]);
  });
});

it("keeps a host's own wording of a rule, and words a refused upload", async () => {
  const client = asking((await start({ messages: { MIN: '{name}: too small' } })).client(), 'de');
  expect((await refusal(client.set('rate', '0'))).message).toBe('Satz: too small');
  const answer = await fetch(`${client.url}/settings/media?setting=logo&fileName=a.txt`, {
    method: 'POST',
    headers: { ...client.headers, 'content-type': 'application/octet-stream' },
    body: 'too long',
  });
  expect(await answer.json()).toMatchObject({
    message: 'Logo darf höchstens 2 Bytes haben (maxSize), hat aber 8',
  });
});

it('warns of what an added language lacks', async () => {
  const logs = watchLogs();
  await start();
  expect(logs().filter(({ text }) => text.includes('lacks'))).toMatchObject([
    { level: 'warn', text: expect.stringMatching(/"fr" lacks \d+ of the built-in texts/) },
  ]);
});

it.each([
  [{ languages: ['it'] }, 'must list some of en, de, ko, ms'],
  [{ languages: [] }, 'must list some of'],
  [{ translations: { German: {} } }, 'by a tag such as fr'],
  [{ translations: { de: { Rate: 'Satz' } } }, 'Unknown key "Rate". Use one of: page, rules, texts'],
  [{ translations: { de: { texts: { Rate: 5 } } } }, '"Rate": Its translation must be text'],
  [{ translations: { de: { texts: { '{n} bin(s)': { one: 'Platz' } } } } }, 'must be text, or plural forms'],
  [{ translations: { de: { texts: { 'Bin {bin}': 'Platz {platz}' } } } }, 'has {platz}, which the text itself'],
])('does not start with %j', async (options, message) => {
  await expect(startHost({ options: options as SettingModuleOptions })).rejects.toThrow(message);
});
