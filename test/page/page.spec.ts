import request from 'supertest';
import { expect, it } from 'vitest';
import { SettingUiModule } from '../../src';
import { PLATFORMS, startHost } from '../support/host';

it.each(PLATFORMS)('serves the page and its files under a global prefix on %s', async (platform) => {
  const { origin: url } = await startHost({
    platform,
    imports: [SettingUiModule.register({ signInHint: '<b>Ask</b> `IT`' })],
  });
  const { text, headers } = await request(url).get('/api/settings').expect(200).expect('content-type', /html/);
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'(?!.*unsafe)/);
  expect(text).toMatch(/endpoint="\/api\/graphql".*&#60;b&#62;.*<code>IT<\/code>/s);

  let scriptBytes = 0;
  for (const [, address] of text.matchAll(/(?:src|href)="(.*?)"/g)) {
    const { pathname } = new URL(address!, `${url}/api/settings`);
    const file = await request(url).get(pathname).expect(200).expect('content-encoding', 'gzip');
    await request(url).get(pathname).set('if-none-match', file.headers.etag!).expect(304);
    if (pathname.endsWith('.js')) scriptBytes += Number(file.headers['content-length']);
  }
  expect([scriptBytes > 0, scriptBytes <= 90_000]).toEqual([true, true]);
});

it.each([
  [{ rest: true }, {}, 'endpoint="/api/graphql" api="graphql">'],
  [{ rest: { path: 'config' }, graphql: false }, {}, 'endpoint="/api/config" api="rest">'],
  [{ rest: true }, { endpoint: '/api/settings/api' }, 'endpoint="/api/settings/api" api="rest">'],
  [{ rest: true }, { endpoint: '/proxied' }, 'endpoint="/proxied">'],
  [{ graphql: false }, {}, 'Give SettingModule the option rest: true'],
])('leads the page to its API, with %j and %j', async (options, page, expected) => {
  const { url } = await startHost({ options, imports: [SettingUiModule.register(page)] });
  expect((await request(url).get('/settings')).text).toContain(expected);
});
