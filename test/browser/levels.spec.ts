import { Controller, Get, Header, Query } from '@nestjs/common';
import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { globally, LEVELLED, OPERATOR, site, startLevelled, user } from '../support/levels';
import { png } from '../support/media';

@Controller('own')
class OwnPage {
  @Get()
  @Header('content-type', 'text/html')
  page(@Query('attributes') attributes: string) {
    return `<!doctype html><html lang="en"><title>Own</title><link rel="icon" href="data:,"><meta name="viewport" content="width=device-width">
      <script type="module" src="/api/settings/editor.js"></script><setting-editor ${attributes}></setting-editor>`;
  }
}

const settings = [
  ...LEVELLED,
  defineSetting({
    name: 'plan',
    category: 'print',
    overrideBy: 'site',
    schema: s.image().minWidth(100).maxHeight(400),
  }),
];
const sites = Array.from({ length: 3000 }, (_, n) => ({ id: `s${n}`, name: `Depot ${n}` }));

const open = useBrowser();
const field = (page: Page, name: string) => page.getByLabel(name, { exact: true });
const names = (page: Page) =>
  page.locator('.setting').evaluateAll((rows) => rows.map((row) => row.getAttribute('data-name')));
const choices = (page: Page) =>
  page
    .locator('.picker option')
    .allTextContents()
    .then((all) => all.map((text) => text.trim()));

describe.each([
  ['GraphQL', '/api/graphql'],
  ['REST', '/api/settings/api'],
])('over %s', (api, endpoint) => {
  const start = () =>
    startLevelled(
      { levels: { site: { label: 'Site', list: () => sites } } },
      { settings, imports: [SettingUiModule.register({ endpoint })], controllers: [OwnPage] },
    );

  it('finds one of thousands of sites, overrides its values, and lists the override', async () => {
    const client = (await start()).client();
    await client.set('doors', '6');
    const page = await open(client);
    await expect
      .poll(() => choices(page))
      .toEqual(['The whole domain', 'My settings', 'Another partner…', 'Another user…', 'Another site…']);
    await page.getByLabel('Values for').selectOption('Another site…');
    await shows(page.getByRole('dialog'), 'There are more');
    await field(page, 'Name or id').fill('depot 271');
    await button(page, 'Depot 2719 s2719').waitFor();
    await inspect(page, 'site-search');
    await button(page, 'Depot 2719 s2719').click();

    await expect.poll(() => names(page)).toEqual(['doors']);
    await shows(rowOf(page, 'doors'), 'Set for the domain');
    await field(page, 'Doors').fill('9');
    await page.getByRole('link', { name: 'Print' }).click();
    await shows(rowOf(page, 'plan'), 'at least 100 pixels wide · up to 400 pixels high');
    await field(page, 'File for Plan').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: png(300, 100) });
    await rowOf(page, 'plan').locator('img').waitFor();
    await save(page);
    await page.goBack();
    await page.reload();
    await expect.poll(() => rowOf(page, 'doors').innerText()).toMatch(/Set for this site\s+Otherwise: 6/);
    await shows(page.locator('.banner'), 'Depot 2719');
    await inspect(page, 'site');

    await page.getByLabel('Values for').selectOption('The whole domain');
    await shows(rowOf(page, 'doors'), 'Default: 4');
    await button(page, 'Different for 1 site').click();
    await expect.poll(() => page.getByRole('dialog').innerText()).toMatch(/Depot 2719\s+from\s+6\s+to\s+9/);
    await inspect(page, 'overrides');
    await button(page, 'Depot 2719').click();
    await expect.poll(() => field(page, 'Doors').inputValue()).toBe('9');
    await page.getByRole('link', { name: 'History' }).click();
    await expect
      .poll(() => page.locator('.revision').allInnerTexts())
      .toEqual([expect.stringContaining('Site: Depot 2719')]);
  });

  it('takes any id where the host keeps no list, and says when it is new', async () => {
    const client = (await start()).client();
    await client.apply([{ name: 'theme', value: 'dark', level: user('bob') }]);
    const page = await open(client);
    for (const [typed, said] of [
      ['bo', /chosen bo\..*Check that it is right/s],
      ['BOB', /chosen bob\.[^.]*only\.\s*$/],
    ] as const) {
      await page.getByLabel('Values for').selectOption('Another user…');
      await field(page, "The user's id").fill(typed);
      await page.keyboard.press('Enter');
      await expect.poll(() => page.locator('.banner').innerText()).toMatch(said);
    }
  });

  it('locks and unlocks, and says who has locked a value', async () => {
    const host = await start();
    const client = host.client();
    await client.apply([{ name: 'doors', value: '9', level: site('s1') }]);
    await host.settings.set('smtp', 'a.test', { ...globally, locked: true });
    const page = await open(client);
    await shows(rowOf(page, 'smtp'), 'Locked by the operator');
    expect([await field(page, 'Smtp').isDisabled(), await button(page, /ock (Smtp|Fixed)/).count()]).toEqual([true, 0]);

    await button(page, 'Lock Doors').click();
    await button(page, 'Review and save').click();
    await shows(page.getByRole('dialog'), 'cannot be changed there');
    await inspect(page, 'lock-review');
    await button(page, 'Save').click();
    await shows(rowOf(page, 'doors'), 'Locked by the domain');
    await inspect(page, 'locked');
    expect(await host.settings.get('doors', { domain: client.domain, for: { site: 's1' } })).toBe(4);

    await button(page, 'Overrides').last().click();
    await button(page, 'Depot 1').click();
    await shows(rowOf(page, 'doors'), 'The lock hides a value');
    await inspect(page, 'locked-below');
    await page.goBack();
    await button(page, 'Unlock Doors').click();
    await save(page);
    expect(await host.settings.get('doors', { domain: client.domain, for: { site: 's1' } })).toBe(9);
    await button(page, 'History of Doors').click();
    await expect.poll(() => page.getByRole('dialog').innerText()).toMatch(/Unlocked.*Locked.*Site: Depot 1/s);
  });

  it('edits the global level, and lists whom a change would break', async () => {
    const host = await start();
    await host.settings.set('low', '7', { domain: 'acme' });
    await host.settings.set('low', '6', { domain: 'initech', partner: 'globex' });
    const page = await open(host.client({ privileges: ['setting:global'] }));
    await expect.poll(() => names(page)).toEqual(['low', 'high', 'smtp', 'key', 'doors']);
    expect(await page.locator('.picker').count()).toBe(0);
    await field(page, 'High').fill('5');
    await shows(rowOf(page, 'high'), 'This would break the settings in 2 places.');
    expect((await page.locator('.details li').allInnerTexts()).sort()).toEqual([
      'Domain acme: Low cannot be above high',
      'Domain initech, partner globex: Low cannot be above high',
    ]);
    await inspect(page, 'global-refused');

    await field(page, 'High').fill('7');
    await field(page, 'Key').fill('hunter2');
    await button(page, 'Lock Key').click();
    await save(page);
    expect([
      await host.settings.get('high', { domain: 'new' }),
      await host.settings.get('key', { domain: 'new' }),
    ]).toEqual([7, 'hunter2']);
    await button(page, 'Unlock Key').click();
    await save(page);
    expect(await host.settings.get('key', { domain: 'new' })).toBe('hunter2');
    await page.getByRole('link', { name: 'History' }).click();
    await shows(page.locator('.revision').first(), 'The secret may have changed as well');
    await button(page, 'Go back to before this: revision 1').click();
    await button(page, 'Revert').click();
    await expect.poll(() => host.settings.get('high', { domain: 'new' })).toBe(8);

    const operator = await open(host.client({ privileges: OPERATOR }));
    await operator.getByLabel('Values for').selectOption('All domains');
    await shows(operator.locator('.banner'), 'every domain');
  });

  it('gives a visitor who has only their own settings those, whatever the address asks for', async () => {
    const host = await start();
    const client = host.client({
      privileges: ['setting:own:user', 'setting:own:site'],
      levels: { site: { id: 's7' } },
    });
    const page = await open(client, '/settings#level=global&view=history');
    await expect.poll(() => names(page)).toEqual(['doors', 'theme']);
    await shows(page.locator('.top'), 'My settings');
    expect(await page.locator('.picker, .tools, .actions button').count()).toBe(0);
    await field(page, 'Theme').selectOption('dark');
    await field(page, 'Doors').fill('2');
    await save(page);
    await shows(rowOf(page, 'theme'), 'Set for you');
    await inspect(page, 'mine');
    const { items } = await host.settings.history({ domain: client.domain });
    expect(items.map(({ level }) => level)).toEqual(expect.arrayContaining([site('s7'), user('u-alice')]));
  });

  it('can be embedded with just the own settings, or just one category', async () => {
    const client = (await start()).client();
    const embed = (attributes: string) =>
      open(
        client,
        `/v1/own?attributes=${encodeURIComponent(`endpoint="${endpoint}" api="${api.toLowerCase()}" ${attributes}`)}`,
      );
    const own = await embed('mine');
    await expect.poll(() => names(own)).toEqual(['theme']);
    expect(await own.locator('.picker').count()).toBe(0);

    const print = await embed('category="print"');
    await expect.poll(() => names(print)).toEqual(['plan']);
    expect(await print.locator('nav').count()).toBe(0);
    await inspect(print, 'embedded');
    await print.getByRole('searchbox').fill('doors');
    await shows(print.locator('main'), 'Nothing matches');
  });
});
