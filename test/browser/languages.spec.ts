import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { type Host, startHost } from '../support/host';
import { LEVELLED, OPERATOR, site } from '../support/levels';

const settings = [
  ...LEVELLED.filter(({ name }) => name !== 'key'),
  defineSetting({
    name: 'rate',
    label: 'Fuel rate',
    description: 'Per trip',
    unit: 'litres',
    schema: s.number().min(0.5),
    default: 1.5,
  }),
  defineSetting({ name: 'bin', schema: s.text().custom((bin) => bin !== 'A-1' || `Bin ${bin} is closed`) }),
  defineSetting({ name: 'opens', schema: s.date().after('2026-03-01') }),
  defineSetting({ name: 'greeting', schema: s.text(), suggest: () => [{ value: '안녕' }] }),
  defineSetting({ name: 'notes', schema: s.text({ multiline: true }) }),
  defineSetting({ name: 'docks', schema: s.record(s.text()), default: { a: 'b' } }),
];
const translations = {
  de: {
    texts: {
      'Fuel rate': 'Verbrauch',
      'Per trip': 'Je Fahrt',
      litres: 'Liter',
      General: 'Allgemein',
      dark: 'Dunkel',
      Site: 'Standort',
      'Bin {bin} is closed': 'Platz {bin} ist gesperrt',
    },
  },
  fr: {
    page: { Settings: 'Paramètres', '{count} setting(s)': { one: '{count} paramètre', other: '{count} paramètres' } },
  },
};

const open = useBrowser();
let host: Host;
const field = (page: Page, name: string) => page.getByLabel(name, { exact: true });
const languageFiles = (page: Page) =>
  page.evaluate<string[]>(
    String.raw`performance.getEntriesByType('resource').flatMap(({ name }) => /\/(\w\w)\.mjs$/.exec(name)?.[1] ?? [])`,
  );

describe.each([
  ['GraphQL', undefined],
  ['REST', '/api/settings/api'],
])('over %s', (_, endpoint) => {
  beforeAll(async () => {
    host = await startHost({
      settings,
      options: { rest: true, translations, levels: { site: { label: 'Site' } } },
      imports: [
        SettingUiModule.register({ endpoint }),
        SettingUiModule.register({ endpoint, path: 'malay', language: 'ms' }),
      ],
    });
  });

  it("speaks the browser's German, with the host's texts and the server's messages, and loads no other language", async () => {
    const client = host.client({ privileges: OPERATOR });
    await client.apply([
      { name: 'doors', value: '9', level: site('kl') },
      { name: 'low', value: '3', locked: true },
    ]);
    const page = await open(client, '/settings', undefined, { locale: 'de-AT' });
    await field(page, 'Verbrauch').fill('0,25');
    await field(page, 'Bin').fill('A-1');
    await field(page, 'Opens').fill('2026-01-01');
    await shows(rowOf(page, 'bin'), 'Platz A-1 ist gesperrt');
    expect(await page.locator('.setting .message').allInnerTexts()).toEqual(
      ['Verbrauch muss mindestens 0,5 sein', 'Platz A-1 ist gesperrt', 'Opens muss nach 1. März 2026 liegen'].map(
        (text) => expect.stringContaining(text),
      ),
    );
    for (const text of [
      'Allgemein',
      'Je Fahrt',
      'Dunkel',
      '1 abweichender Wert (Standort)',
      '3 ungespeicherte Änderungen',
    ])
      await shows(page.locator('.columns'), text);
    await inspect(page, 'de');

    await field(page, 'Verbrauch').fill('2,5');
    await field(page, 'Bin').fill('');
    await field(page, 'Opens').fill('2026-12-24');
    await button(page, 'Prüfen und speichern').click();
    await expect.poll(() => page.getByRole('dialog').innerText()).toMatch(/1,5 Liter.*2,5 Liter.*24\. Dez\. 2026/s);
    await inspect(page, 'de-review');
    await button(page, 'Speichern').click();
    await shows(page.locator('.notice'), '2 Änderungen gespeichert');
    await page.getByRole('link', { name: 'Verlauf' }).click();
    await shows(page.locator('main'), 'Standort: kl');
    await inspect(page, 'de-history');
    expect([await languageFiles(page), await page.title(), await page.locator('html').getAttribute('lang')]).toEqual([
      ['de'],
      'Einstellungen',
      'de',
    ]);
  });

  it("puts the host's choice before the browser's, and the visitor's before both, and keeps edits through a switch", async () => {
    const page = await open(host.client(), '/malay', undefined, { locale: 'de-DE' });
    await field(page, 'Fuel rate').fill('0');
    await shows(rowOf(page, 'rate'), 'mesti sekurang-kurangnya 0.5');
    await field(page, 'Bahasa').selectOption('한국어');
    await shows(rowOf(page, 'rate'), '0.5 이상이어야 합니다');
    await inspect(page, 'ko');
    await button(page, '버리기').click();
    await page.reload();
    await shows(page.locator('h1'), '설정');
    expect(await languageFiles(page)).toEqual(['ko']);
  });

  it('speaks a language that the host has added, and English where that has no word', async () => {
    const page = await open(host.client(), '/settings', undefined, { locale: 'fr-FR' });
    await shows(page.locator('h1'), 'Paramètres');
    await page.getByRole('searchbox', { name: 'Search settings' }).fill('forklift');
    await expect.poll(() => page.locator('.heading .hint').innerText()).toBe('0 paramètre');
    expect(await languageFiles(page)).toEqual([]);
  });

  it('loses no syllable that a Korean input method is composing while the page is drawn again', async () => {
    const client = host.client();
    const page = await open(client, '/settings', undefined, { locale: 'ko-KR' });
    const session = await page.context().newCDPSession(page);
    let high = 10;
    const compose = async (name: string) => {
      await field(page, name).selectText();
      for (const syllable of [
        ['ㅊ', '차', '창'],
        ['ㄱ', '고'],
      ]) {
        for (const text of syllable) {
          await session.send('Input.imeSetComposition', { text, selectionStart: 1, selectionEnd: 1 });
          // Someone else's change has the whole page drawn again.
          const loaded = page.waitForResponse((answer) =>
            /effectiveSettings|\/values/.test(answer.url() + answer.request().postData()),
          );
          await client.set('high', String(++high));
          await (await loaded).finished();
        }
        await session.send('Input.insertText', { text: syllable.at(-1)! });
      }
      expect([name, await field(page, name).inputValue()]).toEqual([name, '창고']);
    };
    for (const name of ['Bin', 'Greeting', 'Notes', '키, 1행']) await compose(name);
    await button(page, '검토 후 저장').click();
    await compose('메모 (선택 사항, 변경 이력에 남습니다)');
    await inspect(page, 'ko-review');
    await button(page, '취소').click();
    await save(page, '검토 후 저장', '저장');
    expect(await client.stored()).toMatchObject({
      bin: '창고',
      greeting: '창고',
      notes: '창고',
      docks: '{"창고":"b"}',
    });
    await compose('설정 검색');
  });

  it('speaks to someone who is not signed in, too', async () => {
    const page = await open({ url: host.url, headers: {} }, '/settings', /401/, { locale: 'ko-KR' });
    await button(page, '로그인').waitFor();
    await shows(page.locator('main'), '설정을 보려면 로그인하세요');
    await inspect(page, 'ko-signed-out');
  });
});
