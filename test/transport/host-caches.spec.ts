import responseCache from '@apollo/server-plugin-response-cache';
import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { APP_INTERCEPTOR } from '@nestjs/core';
import request from 'supertest';
import { expect, it } from 'vitest';
import { examples, PLATFORMS, startHost } from '../support/host';
import { download, png, upload } from '../support/media';
import { RestClient } from '../support/rest';

it.each([
  ['a default age and the response cache', [ApolloServerPluginCacheControl({ defaultMaxAge: 60 }), responseCache()]],
  ['headers for cacheable answers only', [ApolloServerPluginCacheControl({ calculateHttpHeaders: 'if-cacheable' })]],
  ['no cache control', [ApolloServerPluginCacheControlDisabled()]],
])('lets no cache keep a GraphQL answer, with %s', async (_, plugins) => {
  const host = await startHost({ graphql: { plugins } });
  const [acme, globex] = [host.client(), host.client()];
  await acme.set('a', 'of acme');
  await globex.set('a', 'of globex');
  const ask = (headers: object) =>
    request(host.url)
      .get('/graphql')
      .query({ query: '{ settingRevision effectiveSettings { value } }' })
      .set({ ...headers, 'apollo-require-preflight': 'true' })
      .expect('cache-control', 'no-store');

  expect((await ask(acme.headers)).body.data.effectiveSettings).toEqual([{ value: 'of acme' }]);
  expect((await ask(globex.headers)).body.data.effectiveSettings).toEqual([{ value: 'of globex' }]);
  expect((await ask({})).status).toBe(401);
});

it.each(PLATFORMS)("lets neither Nest's cache nor a proxy share a REST answer or a file, on %s", async (platform) => {
  const host = await startHost({
    platform,
    options: { rest: true, graphql: false },
    imports: [CacheModule.register(), ...examples()],
    providers: [{ provide: APP_INTERCEPTOR, useClass: CacheInterceptor }],
  });
  const [acme, globex] = [host.client(), host.client()];
  const [own, foreign] = [new RestClient(acme), new RestClient(globex)];
  await own.put('a', { value: 'of acme' });
  const file = (await upload(acme, 'company-logo', png(2, 2))).body;

  for (const path of ['/values', '/values/a', '/mine', '/history', '/export', '/context', '/audit']) {
    const answers = [await own.send('get', path), await foreign.send('get', path)];
    expect(answers[1]!.text).not.toMatch(new RegExp(`of acme|${acme.domain}`));
    for (const { headers } of answers) expect(headers['cache-control']).toMatch(/^(no-store|private, no-cache)$/);
  }
  await download(acme, file).expect(200).expect('cache-control', 'private, no-cache');
  await download(globex, file).expect(404).expect('cache-control', 'no-store');
});
