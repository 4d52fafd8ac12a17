import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { APIS } from '../support/apis';
import { Client, newIdentity } from '../support/client';
import { temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { expectWorking, pack, run, start } from '../support/installed';
import { GLOBAL, site } from '../support/levels';
import { download, png, upload } from '../support/media';
import { RestClient } from '../support/rest';
import { expectTenantsApart } from '../support/tenants';

const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const LOWEST = Object.fromEntries(
  Object.entries<string>(peerDependencies).map(([name, range]) => [name, /\d[\w.-]*/.exec(range)![0]]),
);

let cwd: string;
beforeAll(async () => {
  cwd = temporaryFolder();
  const nest = LOWEST['@nestjs/core'];
  const dependencies = {
    ...LOWEST,
    '@nestjs/platform-express': nest,
    '@nestjs/testing': nest,
    '@nestjs/schedule': '5',
    '@as-integrations/express5': '1',
    'nestjs-setting-base': `file:${(await pack()).tarball}`,
  };
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ private: true, dependencies }));
  // Some of these ask a little more of each other than we ask of them.
  await run('npm install --legacy-peer-deps --ignore-scripts --no-audit --no-fund', cwd);
  for (const file of ['hosts/lowest.cjs', 'hosts/shared-context.cjs', 'host/busy.cjs'])
    cpSync(join('test/fixtures', file), join(cwd, file.replace(/.*\//, '')));
}, 600_000);

it.each(['express', 'fastify', 'express testing', 'fastify testing'])(
  'runs REST, GraphQL, media and levels on the lowest version of every peer: %s',
  async (how) => {
    const url = (await start(`node lowest.cjs ${how}`, cwd, { DATABASE_URL: await createDatabase() })).trim();
    const client = new Client(url, newIdentity(), {});
    await expectWorking(client);

    const file = (await upload(client, 'company-logo', png(3, 3))).body;
    await client.set('company-logo', JSON.stringify(file));
    expect((await download(client, file)).body).toEqual(png(3, 3));

    const rest = new RestClient(client);
    const { events } = await rest.events();
    await rest.put('long/text', { value: 'x'.repeat(2 ** 20) });
    await expect.poll(() => events[0]?.names).toEqual(['long/text']);

    for (const [n, api] of Object.values(APIS)
      .map((make) => make(client))
      .entries()) {
      const apply = (change: object) => api.ask('applySettingChanges', { changes: [change] });
      await apply({ name: 'smtp-host', value: `mail${n}.example`, level: GLOBAL });
      await apply({ name: 'dock-doors', value: `${7 + n}`, level: site('kl') });
      await expect(apply({ name: 'dock-doors', value: '0', level: site('kl') })).rejects.toThrow('between 1 and 200');
      expect(
        await api.ask('effectiveSettings', { names: ['smtp-host', 'dock-doors'], level: site('kl') }),
      ).toMatchObject([
        { value: `mail${n}.example`, source: 'GLOBAL' },
        { value: `${7 + n}`, source: 'OVERRIDE' },
      ]);
    }
  },
);

it('keeps tenants apart there, with a context that the host shares', async () => {
  await expectTenantsApart(
    (await start('node shared-context.cjs object', cwd, { DATABASE_URL: await createDatabase() })).trim(),
  );
});

it("runs a command there with the host's validators, and without its jobs", async () => {
  const env = { HOST_DATABASE: await createDatabase() };
  const set = (name: string) => run(`npx setting-base set ${name} bad --domain acme --module busy.cjs`, cwd, env);
  for (const name of ['direct', 'wrapped']) await expect(set(name)).rejects.toThrow('It is bad');
  const { stderr } = await set('free');
  expect(stderr).toContain('started Connection');
  expect(stderr).not.toMatch(/started (Job|the interval)/);
});
