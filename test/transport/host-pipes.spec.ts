import { AsyncLocalStorage } from 'node:async_hooks';
import type { ArgumentMetadata, CallHandler } from '@nestjs/common';
import { expect, it } from 'vitest';
import { APIS } from '../support/apis';
import { examples, startHost } from '../support/host';
import { download, png, upload } from '../support/media';

it("shows the host's pipes only what a client has sent as an argument", async () => {
  const seen = new Set<string>();
  const pipe = {
    transform: (value: unknown, { type, data }: ArgumentMetadata) => (seen.add(`${type} ${data}`), value),
  };
  const host = await startHost({
    imports: examples(),
    options: { rest: true, connectionHeaders: ['x-identity'] },
    graphql: { subscriptions: { 'graphql-ws': true } },
    configure: (app) => app.useGlobalPipes(pipe),
  });
  const client = host.client();
  for (const api of Object.values(APIS).map((make) => make(client))) {
    for (const operation of ['settingContext', 'effectiveSettings', 'settingPartners'] as const)
      await api.ask(operation);
    await api.changes(client);
  }
  await client.ask('mutation { deleteSetting(name: "ping") }');
  await download(client, (await upload(client, 'company-logo', png(2, 2))).body).expect(200);

  expect(await client.stored()).toEqual({});
  expect([...seen].filter((each) => !each.startsWith('body '))).toEqual([]);
  expect(seen).toContain('body changes');
});

it("runs an operation in the async context that the host's interceptor has set", async () => {
  const storage = new AsyncLocalStorage<string>();
  const host = await startHost({
    register: (registry) => registry.registerValidator('a', () => ({ valid: false, error: storage.getStore() })),
    configure: (app) =>
      app.useGlobalInterceptors({
        intercept: (_, next: CallHandler) => storage.run('Set by the host', () => next.handle()),
      }),
  });
  await expect(host.client().set('a', '1')).rejects.toThrow('Set by the host');
});
