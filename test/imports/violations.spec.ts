import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { type Client, refusal } from '../support/client';
import { command, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { type Host, startHost } from '../support/host';
import { EACH_API, LEVELLED, startLevelled } from '../support/levels';

const saying = (text: string) => expect.stringContaining(text);

const settings = [
  ...LEVELLED,
  defineSetting({ name: 'batch-picking-limit', label: 'Orders in a batch', schema: s.integer() }),
  defineSetting({ name: 'batch-packing-list', schema: s.text() }),
  defineSetting({ name: 'payroll', schema: s.integer(), privileges: { read: 'payroll' } }),
  ...Array.from({ length: 30 }, (_, n) => defineSetting({ name: `dock-${n}-printer`, schema: s.text() })),
];

let host: Host;
beforeAll(async () => {
  host = await startLevelled(
    {},
    {
      settings,
      register(registry) {
        registry.registerValidator('seal-number', () => ({ valid: true }));
      },
    },
  );
});

/** The command `import`, on the example modules. It gives the lines that the command prints. */
async function importByCommand(content: string, ...options: string[]): Promise<string[]> {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'a.csv'), content);
  const place = { cwd, env: { DATABASE_URL: await createDatabase() } };
  await command(['migrate'], place);
  return (await command(['import', 'a.csv', '--domain', 'acme', ...options], place)).stdout.split('\n');
}

const ROUTES = EACH_API.flatMap(([name, apiOf]) => [true, false].map((dryRun) => [name, dryRun, apiOf] as const));

describe.each(ROUTES)('over %s, with dryRun %s', (_, dryRun, apiOf) => {
  const send = (client: Client, content: string, level?: object) =>
    apiOf(client).ask('importSettings', {
      fileName: 'a.csv',
      contentBase64: Buffer.from(content).toString('base64'),
      dryRun,
      level,
    });
  const violationsOf = async (client: Client, content: string, level?: object): Promise<any[]> =>
    (await send(client, content, level)).violations;

  it('warns once of each new name, and gives the nearest declared one', async () => {
    const client = host.client();
    await client.set('legacy', 'a');
    const names = ['batch-piking-limit', 'dock-17-pritner', 'Ordres in a batch', 'seal-nubmer', 'hihg', '창고'];
    const file = [
      'name,value,partner',
      'hihg,1,globex',
      ...[...names, 'legacy', 'seal-number', 'low'].map((name) => `${name},1,`),
    ];
    const found = await violationsOf(client, file.join('\n'));
    expect(found).toMatchObject(
      ['batch-picking-limit', 'dock-17-printer', 'batch-picking-limit', 'seal-number', 'high', ''].map(
        (nearest, n) => ({
          name: names[n],
          row: n + 3,
          code: 'FILE',
          severity: 'WARNING',
          message: saying(`The nearest declared name is ${nearest}`),
          params: { nearest: saying(nearest) },
        }),
      ),
    );
  });

  it('never gives a name that the caller may not read', async () => {
    const found = await violationsOf(host.client(), 'name,value\npayrol,1');
    expect(found).toMatchObject([{ message: saying('payrol is a new name') }]);
    expect(JSON.stringify(found)).not.toContain('payroll');
  });
});

it("words the warning about a new name in the caller's language", async () => {
  const client = host.client();
  client.headers['accept-language'] = 'de';
  expect((await client.import('a.csv', 'name,value\nhihg,1')).violations).toMatchObject([
    { message: expect.stringMatching(/^hihg ist ein neuer Name.* high\.$/) },
  ]);
});

it('gives the nearest name beside the refusal of an undeclared one', async () => {
  const strict = await startHost({ settings: settings.slice(LEVELLED.length), options: { undeclared: 'reject' } });
  expect((await refusal(strict.client().import('a.csv', 'name,value\nbatch-piking-limit,1'))).violations).toMatchObject(
    [{ params: { nearest: 'batch-picking-limit' } }, { code: 'UNDECLARED' }],
  );
});

it('warns only of a likely mistake where validators have names and nothing is defined', async () => {
  const loose = await startHost({
    register: (registry) => registry.registerValidator('seal-number', () => ({ valid: true })),
  });
  expect((await loose.client().import('a.csv', 'name,value\ngreeting,1\nseal-nubmer,1')).violations).toMatchObject([
    { row: 3, params: { nearest: 'seal-number' } },
  ]);
});

it.each([[['--dry-run']], [[]]])('prints the warning about a new name in the command, with %j', async (options) => {
  expect(await importByCommand('name,value\nbatch-piking-limit,5', ...options)).toContainEqual(
    expect.stringMatching(/^WARNING row 2, batch-piking-limit: .* is batch-picking-limit\.$/),
  );
});
