import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Client } from '../support/client';
import { command, JWT_SECRET, serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { sql } from '../support/sql';

async function placeWith(file: string, content: string) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, file), content);
  const env = {
    DATABASE_URL: await createDatabase(),
    SETTINGS_JWT_SECRET: JWT_SECRET,
    SETTINGS_DEFINITIONS: file,
    SETTINGS_ENCRYPTION_KEYS: `k:${Buffer.alloc(32, 'k').toString('base64')}`,
  };
  return { cwd, env };
}

/** The messages that a dry run of these values earns. */
async function said(client: Client, values: Record<string, string>): Promise<string[]> {
  const changes = Object.entries(values).map(([name, value]) => ({ name, value }));
  return (await client.apply(changes, { dryRun: true })).violations.map(({ message }: any) => message);
}

const SPELLINGS = '01234 +49 0x1F 0o17 1e3 1.10 1. .5 -0 12345678901234567890 .inf .nan'.split(' ');
const LIST = `[${SPELLINGS.join(', ')}]`;

describe('numbers whose place says what they are', () => {
  let client: Client;
  beforeAll(async () => {
    const place = await placeWith(
      's.yaml',
      `levels: { site: { label: 007 } }
translations: { de: { texts: { 1.10: 1.100 } } }
settings:
  - &zip { name: zip, rules: [{ code: IN, values: &list ${LIST} }], default: 01234 }
  - { <<: *zip, name: merged }
  - { name: by-path, rules: { '*.code': [{ code: IN, values: *list }] }, default: [{ code: +49 }] }
  - { name: choice, options: *list, default: 1.10 }
  - { name: choices, type: multiselect, options: *list, default: *list }
  - { name: texts, type: record, items: { items: string }, default: { 010: *list } }
  - { name: phone, rules: [{ code: STARTS_WITH, values: [+49, +60] }, { code: NOT_REGEX, pattern: 000, message: 1.50 }] }
  - { name: word, rules: [{ code: IN, values: [TRUE, False] }], hidden: False }
  - { name: 007, label: 1.10, description: +1, unit: 1e3, category: 01, options: [{ value: 01, label: 1.0 }] }
  - { name: count, type: integer, default: 0x10, rules: [{ code: IN, values: [0x10, +5, 1e3, 2.0] }] }
  - { name: rate, type: number, default: 2.50, rules: [{ code: MAX, max: 1e1 }] }
  - { name: price, type: decimal, default: +1.990, rules: [{ code: BETWEEN, min: +0.50, max: 9.007199254740993e15 }] }
  - { name: wait, type: duration, rules: [{ code: MIN, min: 0.0 }] }
  - { name: on, type: boolean }
  - { name: if-zip, rules: [{ code: REQUIRED_IF, other: zip, values: [1.10] }] }
  - { name: if-rate, rules: [{ code: REQUIRED_IF, other: rate, values: [1.10] }] }
  - { name: if-on, rules: [{ code: REQUIRED_IF, other: on, values: [True] }] }
  - { name: pair, properties: { n: integer, t: [{ code: REQUIRED_IF, other: n, values: [+5] }] } }
  - { name: bin, rules: [{ code: EXISTS, table: bins, column: code, scope: global, where: { zone: 007, floor: 01 } }] }`,
    );
    await sql(
      place.env.DATABASE_URL,
      "CREATE TABLE bins (code text, zone text, floor int); INSERT INTO bins VALUES ('a', '007', 1), ('b', '7', 1)",
    );
    client = await (await serve(place)).signIn();
  });

  it.each(['zip', 'merged', 'choice'])('keep their spelling in the list of %s', async (name) => {
    for (const text of SPELLINGS)
      expect(await said(client, { [name]: text })).toEqual(
        name === 'zip' && text === '1.10' ? ['if-zip is required when zip is 1.10'] : [],
      );
    expect(await said(client, { [name]: '1234' })).toEqual([`${name} must be one of ${SPELLINGS.join(', ')}`]);
  });

  it('keep their spelling in the other rules of a text', async () => {
    expect(
      await said(client, { phone: '+4930123456', word: 'TRUE', bin: 'a', 'by-path': '[{"code":"0x1F"}]' }),
    ).toEqual([]);
    expect(await said(client, { phone: '49000', word: 'true', bin: 'b' })).toEqual([
      'phone must start with +49, +60',
      '1.50',
      'word must be one of TRUE, False',
      'bin refers to something that does not exist',
    ]);
  });

  it('keep their spelling in a default of text or a decimal, at any depth', async () => {
    const values = await client.ask('{ effectiveSettings { name typedValue } }');
    expect(Object.fromEntries(values.map(({ name, typedValue }: any) => [name, typedValue]))).toMatchObject({
      zip: '01234',
      merged: '01234',
      'by-path': [{ code: '+49' }],
      choice: '1.10',
      choices: SPELLINGS,
      texts: { '010': SPELLINGS },
      count: 16,
      rate: 2.5,
      price: '1.990',
    });
  });

  it('keep their spelling in names, labels and translations', async () => {
    const definitions = await client.ask(
      '{ effectiveSettings(names: ["007"]) { description category definition { label unit schema } } }',
    );
    expect(definitions).toMatchObject([
      {
        description: '+1',
        category: '01',
        definition: { label: '1.10', unit: '1e3', schema: { options: [{ value: '01', label: '1.0' }] } },
      },
    ]);
    client.headers['accept-language'] = 'de';
    const messages = await said(client, { '007': '1' });
    delete client.headers['accept-language'];
    expect(messages).toEqual([expect.stringMatching(/^1\.100 /)]);
  });

  it('are read by their value for a number, and exactly for a decimal', async () => {
    expect(await said(client, { count: '1000', price: '9007199254740993', wait: '0s' })).toEqual([]);
    expect(await said(client, { count: '10', price: '0.49' })).toEqual([
      'count must be one of 16, 5, 1000, 2',
      'price must be a number between 0.50 and 9007199254740993',
    ]);
  });

  it('are read in a condition by the type of the other setting or property', async () => {
    expect((await said(client, { rate: '1.1', on: 'true', pair: '{"n":5}' })).sort()).toEqual([
      'if-on is required when on is true',
      'if-rate is required when rate is 1.1',
      'pair: t is required when n is 5',
    ]);
  });

  it('earn no warning', async () => {
    expect(await client.ask('{ auditSettings { message } }')).toEqual([]);
  });
});

it('warns at the start and in the audit of each number that is not read as it is written', async () => {
  const place = await placeWith(
    's.yaml',
    `settings:
  - { name: a, type: integer, default: 0755 }
  - { name: b, type: number, default: '0.12345678901234567890', rules: 'max:9007199254740993' }
  - { name: c, type: json, default: { version: 1.10, ids: [12345678901234567890, 7] } }
  - { name: d, type: object, default: '{"n": 1e3}' }
  - { name: e, properties: { n: { type: number, rules: [{ code: IN, values: [0x20000000000001] }] } } }
  - { name: f, options: ['1.5'], default: '1.5', rules: [{ code: IN, values: [1.50] }] }
  - { name: g, rules: [{ code: UNIQUE, table: bins, column: code, scope: global, ignore: { floor: 1.0 } }] }
  - { name: h, type: integer, secret: true, default: 04711 }
  - { name: i, default: '1234', rules: [{ code: IN, values: [01234] }] }`,
  );
  await sql(place.env.DATABASE_URL, 'CREATE TABLE bins (code text, floor int)');
  const { signIn, output } = await serve(place);
  const found = await (await signIn()).ask('{ auditSettings { code severity message } }');
  expect(found).toEqual(
    [
      'The default of a has 0755, which is read as 755.',
      'The rule max of b has 9007199254740993, which is read as 9007199254740992.',
      'The default of b has 0.12345678901234567890, which is read as 0.12345678901234568.',
      'The default of c has 1.10, which is read as 1.1.',
      'The default of c has 12345678901234567890, which is read as 12345678901234567000.',
      'The default of d has 1e3, which is read as 1000.',
      'The rule in of e.n has 0x20000000000001, which is read as 9007199254740992.',
      'The rule in of f has 1.50, which is read as 1.5.',
      'The rule unique of g has 1.0, which is read as 1.',
      'The default of h has a number that is not read as it is written.',
      'The rule in of i has 01234, which is read as 1234. The default passes only so.',
    ].map((words) => ({ code: 'DOUBTFUL_RULE', severity: 'WARNING', message: expect.stringContaining(words) })),
  );
  for (const { message } of found) expect(output.stderr).toContain(message);
});

it.each([
  ['s.json', '{"settings":[{"name":"a","rules":[{"code":"IN","values":[1.10,1E3]}]}]}', '1.10, 1E3'],
  [
    's.yaml',
    '%YAML 1.1\n---\nsettings: [{ name: a, rules: [{ code: IN, values: [010, 1_000, 1:30, NO] }] }]',
    '010, 1_000, 1:30, NO',
  ],
])('keeps the spelling in the other forms of %s', async (file, content, list) => {
  const { stderr } = await command(['set', 'a', 'x', '--domain', 'acme'], await placeWith(file, content));
  expect(stderr).toContain(`a must be one of ${list}`);
});

it.each([
  ['type: number, rules: [{ code: MAX, max: .inf }]', 'not ".inf"'],
  ['type: json, default: [.nan]', 'Its default is not of its type'],
  ['type: integer, default: 9007199254740993', 'too many digits'],
  ['default: 1234, rules: [{ code: IN, values: [01234] }]', 'must be one of 01234'],
  ['rules: 010', 'Unknown rule "010"'],
])('stops on a setting with %s', async (fields, message) => {
  const { status, stderr } = await command(['serve'], await placeWith('s.yaml', `settings: [{ name: a, ${fields} }]`));
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
