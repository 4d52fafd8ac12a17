import type { ExecutionContext } from '@nestjs/common';
import request from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import { SettingUiModule } from '../../src';
import { examples, type Host, PLATFORMS, startHost } from '../support/host';
import { png, upload } from '../support/media';

const ORIGIN = 'https://app.example';

/** Stands for a host whose sign-in names its own scheme. */
const challenge = {
  canActivate(execution: ExecutionContext) {
    const http = execution.switchToHttp();
    if (http.getRequest().headers['x-basic']) http.getResponse().header('www-authenticate', 'Basic');
    return true;
  },
};

describe.each(PLATFORMS)('on %s', (platform) => {
  let host: Host;
  beforeAll(async () => {
    host = await startHost({
      platform,
      options: { rest: true, guards: [challenge] },
      imports: [...examples(), SettingUiModule.register()],
      configure: (app) => app.enableCors({ origin: [ORIGIN] }),
    });
  });

  it("keeps the Vary of the host's CORS on the page's files", async () => {
    const get = () => request(host.url).get('/settings/editor.js').set('origin', ORIGIN);
    const { headers } = await get()
      .expect(200)
      .expect('vary', /^origin, accept-encoding$/i);
    await get().set('if-none-match', headers.etag!).expect(304).expect('vary', headers.vary!);
  });

  it('does not compress for a client that refuses gzip', async () => {
    const { headers } = await request(host.url).get('/settings/page.css').set('accept-encoding', 'br, gzip;q=0');
    expect(headers['content-encoding']).toBeUndefined();
  });

  it("names a scheme in each 401, and keeps the host's own", async () => {
    const calls = [
      () => request(host.url).get('/settings/api/values'),
      () => request(host.url).get('/settings/api/events'),
      () => request(host.url).get('/settings/media/1'),
    ];
    for (const call of calls) {
      await call().expect(401).expect('www-authenticate', 'Bearer');
      await call().set('x-basic', '1').expect(401).expect('www-authenticate', 'Basic');
    }
    const overGraphql = () => request(host.url).post('/graphql').send({ query: '{ settingRevision }' }).expect(401);
    await overGraphql().expect('www-authenticate', 'Bearer');
    // On Fastify, GraphQL's context has no response for a guard to set a header on.
    await overGraphql()
      .set('x-basic', '1')
      .expect('www-authenticate', platform === 'express' ? 'Basic' : 'Bearer');
  });

  it('knows its ETag after a proxy has marked it as compressed', async () => {
    const client = host.client();
    const { id } = (await upload(client, 'company-logo', png(2, 2))).body;
    for (const path of ['/settings/api/values', '/settings/api/mine', `/settings/media/${id}`, '/settings/page.js']) {
      const get = (tag = '"none"') => request(host.url).get(path).set(client.headers).set('if-none-match', tag);
      const opaque = /"(.*)"/.exec((await get().expect(200)).headers.etag!)![1];
      for (const tag of [`"${opaque}-gzip"`, `W/"${opaque}-br"`, `"a", "${opaque}--gzip"`, `"${opaque}-zstd-gzip"`])
        expect([tag, (await get(tag)).status]).toEqual([tag, 304]);
      for (const tag of [`"${opaque}-2"`, `"x${opaque}-gzip"`]) await get(tag).expect(200);
    }
  });
});
