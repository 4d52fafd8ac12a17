import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { type Client, refusal } from '../../support/client';
import { command, temporaryFolder } from '../../support/command';
import { createMigratedDatabase } from '../../support/database';
import { type Host, startHost } from '../../support/host';
import {
  doors,
  EACH_API,
  GLOBAL,
  high,
  LEVELLED,
  OPERATOR,
  partner,
  site,
  startLevelled,
  user,
} from '../../support/levels';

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
        registry.registerBatchValidator(
          (_, __, { proposed }) => ({ valid: proposed!.get(doors) + proposed!.get(high) !== 100, error: 'Named' }),
          { names: ['doors', 'high'] },
        );
        registry.registerBatchValidator((_, __, { proposed }) => ({
          valid: proposed!.text('dock-1-printer') !== 'twin' || proposed!.text('dock-2-printer') !== 'twin',
          error: 'Read',
        }));
        registry.registerBatchValidator((patches) =>
          patches.some(({ value }) => value === 'patched')
            ? { valid: false, severity: 'WARNING', error: 'Patched' }
            : { valid: true },
        );
      },
    },
  );
});

/** The command `import`, on the example modules. It gives the lines that the command prints. */
async function importByCommand(content: string, ...options: string[]): Promise<string[]> {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'a.csv'), content);
  const place = { cwd, env: { DATABASE_URL: await createMigratedDatabase() } };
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
    (await send(client, content, level).catch((refused: unknown) => refusal(Promise.reject(refused)))).violations;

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

  it('gives every violation its level, and keeps the warnings beside a refusal', async () => {
    const client = host.client();
    await client.apply([{ name: 'doors', value: '5', level: site('jb') }]);
    const file = [
      'name,value,levelKind,levelId,locked,note',
      'doors,"1,000",site,kl,,',
      'doors,#REF!,user,ada,,',
      'low,1,partner,globex,maybe,',
      'key,x,partner,globex,,',
      'DOORS,5,site,jb,,',
      'high,1,global,,,',
      'high,"1,000",,,,',
      'fixed,1,,7,,',
      'theme,blue,user,ada,,',
    ];
    const found = await violationsOf(client, file.join('\n'));
    expect(Object.fromEntries(found.map(({ row, level }) => [row, level]))).toMatchObject({
      2: site('kl'),
      3: user('ada'),
      4: partner('globex'),
      5: partner('globex'),
      6: site('jb'),
      7: GLOBAL,
      8: { kind: 'domain' },
      9: { kind: 'domain' },
      10: user('ada'),
      null: { kind: 'domain' },
    });
    expect(found.find(({ row }) => row === 5).partnerDomainId).toBe('globex');
  });

  it.each([
    ['Named', ['high,60,,', 'low,1,,', 'doors,40,,'], [2, 4], { kind: 'domain' }],
    ['Named', ['doors,5,site,jb', 'low,1,,', 'doors,40,site,kl', 'high,60,,'], [4, 5], site('kl')],
    [
      'Read',
      ['low,1,,', 'dock-1-printer,twin,,', 'dock-3-printer,a,,', 'dock-2-printer,twin,,'],
      [3, 5],
      { kind: 'domain' },
    ],
    [
      'Read',
      ['dock-1-printer,twin,,', 'dock-2-printer,twin,partner,p', 'dock-2-printer,a,partner,q'],
      [2, 3],
      partner('p'),
    ],
    ['Patched', ['smtp,patched,,', 'fixed,3,,', 'low,1,,'], [2, 4], { kind: 'domain' }],
  ])('gives the batch validator %s the rows that it concerns among %j', async (message, lines, rows, level) => {
    const client = host.client();
    await client.setAll({ smtp: 'a', fixed: '3' });
    expect(await violationsOf(client, ['name,value,levelKind,levelId', ...lines].join('\n'))).toMatchObject([
      { message, level, row: rows[0], params: { rows, rowCount: 2 } },
    ]);
  });

  it('names the rows of a global file for the domain that a batch validator refuses', async () => {
    const operator = host.client({ privileges: OPERATOR });
    await operator.set('doors', '23');
    expect(await violationsOf(operator, 'name,value\nlow,1\nhigh,77', GLOBAL)).toContainEqual(
      expect.objectContaining({ message: 'Named', domainId: operator.identity.domain.id, row: 3 }),
    );
  });

  it("gives the import's own level to a row that names none, and to the file as a whole", async () => {
    const operator = host.client({ privileges: OPERATOR });
    for (const level of [GLOBAL, site('kl')]) {
      expect(await violationsOf(operator, 'name,value,note\ndoors,"1,000",', level)).toMatchObject([
        { level },
        { level },
      ]);
      expect(await violationsOf(operator, 'name,value\ndoors,"1\n', level)).toMatchObject([{ code: 'FILE', level }]);
    }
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

it.each([[['--dry-run']], [[]]])("prints a refused row's level in the command, with %j", async (options) => {
  expect(await importByCommand('name,value,partner,note\nbatch-picking-limit,"1,000",globex,', ...options)).toEqual([
    saying('BLOCKER row 2, batch-picking-limit for globex: '),
    saying('WARNING These columns were passed over'),
    '',
  ]);
});

it.each([[['--dry-run']], [[]]])("prints a batch validator's rows in the command, with %j", async (options) => {
  const file = 'name,value\nenable-order-sync,true\nbatch-picking-limit,5\norder-sync-url,';
  expect(await importByCommand(file, ...options)).toContain(
    'BLOCKER rows 2, 4: Order sync cannot be on without an order-sync-url',
  );
});

it("gives a batch validator's violation no rows outside an import", async () => {
  expect((await refusal(host.client().setAll({ high: '60', doors: '40' }))).violations).toMatchObject([
    { message: 'Named', row: null, params: null },
  ]);
});
