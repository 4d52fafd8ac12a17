import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { refusal } from '../../support/client';
import { command, JWT_SECRET, serve, temporaryFolder } from '../../support/command';
import { createDatabase } from '../../support/database';
import { globally, OPERATOR, site, startLevelled, user } from '../../support/levels';

it.each(['CSV', 'JSON'] as const)('carries every level and lock through a %s file', async (format) => {
  const host = await startLevelled();
  const [from, to] = [host.client(), host.client()];
  await from.set('low', '1', 'p');
  expect(await from.export(format)).not.toMatch(/level|locked/);
  await from.apply([
    { name: 'doors', value: '5', locked: true },
    { name: 'doors', value: '9', level: site('kl') },
    { name: 'theme', value: 'dark', level: user('=a:b') },
  ]);
  const text = await from.export(format);
  expect((await to.import(`a.${format}`, text)).changes).toHaveLength(4);
  expect([await to.export(format), (await to.import(`a.${format}`, text)).changes]).toEqual([text, []]);
  expect(await host.settings.get('doors', { domain: to.domain, for: { site: 'kl' } })).toBe(5);

  await host.settings.set('smtp', 'a.test', { ...globally, locked: true });
  const operator = from.but({ privileges: OPERATOR });
  const global = await operator.ask(`{ exportSettings(format: ${format}, level: { kind: "global" }) }`);
  expect([await from.export(format), global]).toEqual([text, expect.not.stringContaining('doors')]);
  await host.settings.reset('smtp', globally);
  expect((await refusal(from.import(`a.${format}`, global))).code).toBe('FORBIDDEN');
  await operator.import(`a.${format}`, global);
  await expect(to.set('smtp', 'b.test')).rejects.toThrow('locked for all domains');
});

it('takes no row for one of another level', async () => {
  const client = (await startLevelled()).client({ privileges: OPERATOR });
  const files = {
    'name,value,Site\ndoors,5,kl': 'The column "site" is not known',
    'name,value,level\ndoors,5,site:kl': 'The column "level" is not known',
    'name,value,levelId\ndoors,5,kl': 'no "levelKind"',
    'name,value,levelKind\ndoors,5,site': 'needs an id',
    'name,value,levelKind,levelId\ndoors,5,depot,kl': 'no kind of override "depot"',
    'name,value,levelKind\ndoors,5,global\nlow,1,': 'a file of their own',
    'name,value,levelKind,levelId\ntheme,dark,user, ada': 'has a space at its start or end',
    'name,value,locked\ndoors,5,perhaps': 'true or false',
  };
  for (const [text, message] of Object.entries(files))
    await expect(client.import('a.csv', text)).rejects.toThrow(message);
  expect(await client.revision()).toBe(0);
});

it('has levels in a definitions file, in tokens and in the commands', async () => {
  const cwd = temporaryFolder();
  writeFileSync(
    join(cwd, 'settings.yaml'),
    `levels: { site: { label: Site } }
settings:
  - { name: doors, type: integer, rules: 'min:1', global: true, overrideBy: site }
  - { name: key, type: text, global: true, secret: true }`,
  );
  const env = {
    DATABASE_URL: await createDatabase(),
    SETTINGS_JWT_SECRET: JWT_SECRET,
    SETTINGS_DEFINITIONS: 'settings.yaml',
    SETTINGS_ENCRYPTION_KEYS: `k:${Buffer.alloc(32, 'k').toString('base64')}`,
  };
  const run = async (line: string) => {
    const { status, stdout, stderr } = await command(line.split(' '), { cwd, env });
    return `${status} ${stdout}${stderr}`.trim();
  };
  const manager = await (await serve({ cwd, env })).signIn('--privileges', 'setting:own:site', '--level', 'site:kl');
  await manager.apply([{ name: 'doors', value: '9', level: site('kl') }]);

  expect(await run('get doors --domain demo --level site:kl')).toBe('0 9');
  expect(await run('get doors --domain demo')).toBe('1 setting-base: doors has no value.');
  expect(await run('set doors 0 --global')).toBe('1 setting-base: doors must be at least 1');
  expect(await run('set doors 2 --global --lock')).toBe(
    '0 CREATE doors: null → "2", locked\nThe global level is at revision 1.',
  );
  expect(await run('set doors 3 --domain demo --level site:kl')).toMatch(/^1 .*locked for all domains/);
  expect(await run('set doors 3 --domain demo --level site:a --level site:b')).toMatch(/^2 .*Give one level/);
  expect(await run('set doors 3')).toBe('2 setting-base: Give --domain <id>, or --global.');
  await expect
    .poll(() => manager.ask('{ mySettings { value lockedBy } }'))
    .toEqual([{ value: '2', lockedBy: 'GLOBAL' }]);
  expect(await run('set key hunter2 --global')).not.toContain('hunter2');
  expect(await run('get key --global')).toMatch(/^1 .*is a secret/);
  expect(await run('export --global')).toContain('doors,2,,,,global,,true');
  expect(await run('audit')).toBe('0 Audited 1 domain: 0 blockers, 0 warnings.');
});
