import { Controller, Get, Header } from '@nestjs/common';
import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, rowOf, save, useBrowser } from '../support/browser';
import { type Host, startHost } from '../support/host';

const ID = '1234567890123456789';
const settings = Object.entries({
  link: s.object({ host: s.text(), rate: s.number(), extra: s.json() }),
  routes: s.array(s.object({ code: s.text(), extra: s.json() })),
  docks: s.record(s.number()),
  free: s.from({ type: 'object' }),
  label: s.text({ multiline: true }),
  own: s.json(),
}).map(([name, schema]) => defineSetting({ name, schema }));

@Controller()
class OwnEditors {
  @Get('own.js') @Header('content-type', 'text/javascript') script() {
    return `import { registerEditor } from '/api/settings/editor.js';
      registerEditor(({ name, value, change }) => name === 'own' && value
        ? Object.assign(document.createElement('button'), { textContent: 'Next', onclick: () => change({ ...value, n: value.n + 1, ids: value.ids.slice(1) }) })
        : undefined);`;
  }
}

const open = useBrowser();
let host: Host;
beforeAll(async () => {
  const imports = [SettingUiModule.register({ scripts: ['/api/v1/own.js'] })];
  host = await startHost({ settings, imports, controllers: [OwnEditors] });
});

it('saves what the visitor did not touch exactly as it was', async () => {
  const client = host.client();
  const stored = {
    link: `{\n  "host": "a",\n  "rate": 1.50,\n  "extra": { "id": ${ID}, "9": "caf\\u00e9", "1": 1e3 }\n}\n`,
    routes: `[{"code":"a","extra":${ID}},{"code":"b","extra":1234567890123456790},{"code":"c","extra":{"id":${ID},"n":1}}]`,
    docks: '{"10":1.0,"2":2.0}',
    free: `{"id":${ID},"n":1}`,
    label: '^XA\r\n^FO50\n^FDone\r\n^XZ',
    own: `{"id":${ID},"n":1,"ids":[5,${ID}]}`,
  };
  await client.setAll(stored);
  const page = await open(client);
  const field = (name: string) => page.getByLabel(name, { exact: true });
  const retype = async (name: string, old: string, next: string) =>
    field(name).fill((await field(name).inputValue()).replace(old, next));

  expect(await field('Extra').inputValue()).toContain(ID);
  await field('Host').fill('b');
  await button(rowOf(page, 'routes'), 'Remove row 1').click();
  await field('Code, row 1').fill('B');
  await retype('Extra, row 2', '"n": 1', '"n": 2');
  await field('Value, row 2').fill('3');
  await retype('Free', '"n": 1', '"n": 2');
  await retype('Label', 'one', 'one\n^FDtwo');
  await page.getByText('Next', { exact: true }).click();
  await save(page);
  expect(await client.stored()).toEqual({
    link: stored.link.replace('"a"', '"b"'),
    routes: `[{"code":"B","extra":1234567890123456790},{"code":"c","extra":{"id":${ID},"n":2}}]`,
    docks: '{"10":1.0,"2":3}',
    free: `{"id":${ID},"n":2}`,
    label: '^XA\r\n^FO50\n^FDone\r\n^FDtwo\r\n^XZ',
    own: `{"id":${ID},"n":2,"ids":[${ID}]}`,
  });
});

it('has nothing to save when an edit is typed back, or a row is left blank', async () => {
  const client = host.client();
  await client.setAll({ link: `{ "host": "a", "extra": [${ID}] }`, label: 'a\r\nb', docks: '{"a":1}' });
  const page = await open(client);
  for (const [name, ...texts] of [
    ['Host', 'b', 'a'],
    ['Label', 'a\nbc', 'a\nb'],
  ] as const)
    for (const text of texts) await page.getByLabel(name, { exact: true }).fill(text);
  await button(rowOf(page, 'docks'), 'Add row').click();
  await page.getByLabel('Key, row 2').waitFor();
  expect(await page.locator('.save-bar').count()).toBe(0);
});
