import { Controller, Get, Header, Query } from '@nestjs/common';
import { beforeAll, expect, it } from 'vitest';
import { SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { examples, type Host, startHost } from '../support/host';
import { png } from '../support/media';
import { AuthModule, BAD_TOKENS, identifyUser, JwtAuthGuard, tokenOf } from '../support/passport';

@Controller('own')
class OwnPage {
  @Get()
  @Header('content-type', 'text/html')
  page(@Query('attributes') attributes: string) {
    return `<!doctype html><link rel="icon" href="data:,"><script type="module" src="/settings/editor.js"></script>
      <setting-editor ${attributes}></setting-editor>`;
  }
}

const open = useBrowser();
let host: Host;
beforeAll(async () => {
  host = await startHost({
    platform: 'express',
    bare: true,
    options: { rest: true, graphql: false, guards: [JwtAuthGuard], identify: identifyUser },
    imports: [AuthModule, ...examples(), SettingUiModule.register()],
    controllers: [OwnPage],
  });
});

it('works in a host with REST alone and passport, and says when its token has expired', async () => {
  const visitor = { url: host.url, headers: {} };
  const page = await open(visitor, `/settings#category=picking&token=${tokenOf('acme')}`);
  await page.getByLabel('Batch picking limit', { exact: true }).fill('250');
  await save(page);
  await host.settings.set('wave-max-orders', '70', { domain: 'acme' });
  await expect.poll(() => page.getByLabel('Wave max orders', { exact: true }).inputValue()).toBe('70');
  await inspect(page, 'rest');

  await page.getByRole('searchbox').fill('logo');
  await rowOf(page, 'company-logo')
    .locator('input[type=file]')
    .setInputFiles({ name: 'a.png', mimeType: 'text/plain', buffer: png(300, 100) });
  await save(page);
  const saved = await host.settings.snapshot({ domain: 'acme' });
  expect([saved.get('batch-picking-limit'), saved.get('company-logo')]).toMatchObject([250, { width: 300 }]);

  const late = await open(visitor, `/settings#token=${BAD_TOKENS.expired}`, /401/);
  await button(late, 'Sign in').waitFor();
});

it.each(['', 'endpoint="/settings/api/"'])(
  'finds REST by itself in a front end, with the attributes "%s"',
  async (attributes) => {
    const visitor = { url: host.url, headers: { authorization: `Bearer ${tokenOf('globex')}` } };
    const page = await open(visitor, `/own?attributes=${encodeURIComponent(attributes)}`, /404/);
    await shows(page.locator('.top'), 'globex');
    const asked = await page.waitForRequest(() => true);
    expect(new URL(asked.url()).pathname).toMatch(/^\/settings\/api\//);
  },
);
