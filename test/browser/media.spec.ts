import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { examples, type Host, startHost } from '../support/host';
import { fixture, png, wav } from '../support/media';

const settings = Object.entries({
  'alert-sound': s.audio(),
  'safety-video': s.video(),
  'label-templates': s.file().maxFiles(2),
}).map(([name, schema]) => defineSetting({ name, schema, category: 'devices' }));
const file = (name: string, buffer: Buffer) => ({ name, buffer, mimeType: 'application/octet-stream' });

const open = useBrowser();
let host: Host;
beforeAll(async () => {
  host = await startHost({ platform: 'express', settings, imports: [...examples(), SettingUiModule.register()] });
});

it('keeps an uploaded logo and a drawn signature through a reload', async () => {
  const page = await open(host.client(), '/settings#category=company', /status of 400/);
  await page.getByLabel('File for Company logo').setInputFiles(file('notes.png', Buffer.from('Just text')));
  await shows(rowOf(page, 'company-logo'), 'and this is text/plain');
  await page.getByLabel('File for Company logo').setInputFiles(file('logo.png', png(160, 60)));
  await shows(rowOf(page, 'company-logo'), '160 × 60');

  await button(page, 'Draw a signature').click();
  expect(await button(page, 'Use this signature').isDisabled()).toBe(true);
  const { x, y, width, height } = (await page.locator('canvas').boundingBox())!;
  await page.mouse.move(x + 40, y + height / 2);
  await page.mouse.down();
  for (let step = 0; step <= 40; step++)
    await page.mouse.move(x + 40 + ((width - 80) * step) / 40, y + height / 2 + 40 * Math.sin(step / 2));
  await page.mouse.up();
  await inspect(page, 'signing');
  await button(page, 'Use this signature').click();
  await shows(rowOf(page, 'delivery-note-signature'), 'signature.png');
  await save(page);

  await page.reload();
  const widthOf = (name: string) =>
    rowOf(page, name)
      .locator('img')
      .evaluate((image: any) => image.decode().then(() => image.naturalWidth));
  expect([await widthOf('company-logo'), await widthOf('delivery-note-signature')]).toEqual([160, 900]);
  const inkAtFarEnd = await rowOf(page, 'delivery-note-signature')
    .locator('img')
    .evaluate((image: any) => {
      const canvas = image.ownerDocument.createElement('canvas').getContext('2d');
      canvas.drawImage(image, 750, 0, 150, 360, 0, 0, 300, 150);
      return canvas.getImageData(0, 0, 300, 150).data.some(Boolean);
    });
  expect(inkAtFarEnd).toBe(true);
  await rowOf(page, 'delivery-note-signature').scrollIntoViewIfNeeded();
  await inspect(page, 'images');
});

it('plays recordings, takes files up to their count, and removes one', async () => {
  const client = host.client();
  const page = await open(client, '/settings#category=devices');
  await page.getByLabel('File for Alert sound').setInputFiles(file('beep.wav', wav(1)));
  await page.getByLabel('File for Safety video').setInputFiles(file('lifting.webm', fixture('blue.webm')));
  await page
    .getByLabel('File for Label templates')
    .setInputFiles(['a', 'b', 'c'].map((name) => file(`${name}.zpl`, Buffer.from(name))));
  await shows(rowOf(page, 'label-templates'), 'c.zpl was not added');
  await button(page, 'Remove a.zpl').click();
  await save(page);

  await page.reload();
  const lengthOf = (player: string) => page.locator(player).evaluate((element: any) => element.duration);
  await expect.poll(async () => [await lengthOf('audio'), await lengthOf('video')]).toEqual([1, 2]);
  expect(await host.settings.get('label-templates', client.identity)).toMatchObject([{ fileName: 'b.zpl' }]);
  await inspect(page, 'recordings');
});

it.each([true, false])(
  "uploads under its tenant's prefix, where GraphQL uses that prefix: %s",
  async (useGlobalPrefix) => {
    const { origin, client } = await startHost({
      graphql: { useGlobalPrefix },
      imports: [...examples(), SettingUiModule.register()],
      configure: (app) => app.setGlobalPrefix(':tenant'),
    });
    const page = await open({ url: origin, headers: client().headers }, '/acme/settings#category=company');
    const sent = page.waitForRequest(/media/);
    await page.getByLabel('File for Company logo').setInputFiles(file('logo.png', png(160, 60)));
    expect(new URL((await sent).url()).pathname).toBe('/acme/settings/media');
    await shows(rowOf(page, 'company-logo'), '160 × 60');
    await save(page);
  },
);
