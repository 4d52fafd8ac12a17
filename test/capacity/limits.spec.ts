import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import request from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import type { Client } from '../support/client';
import { JWT_SECRET, serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { upload } from '../support/media';

const MiB = 1024 * 1024;
const WRITE = 'mutation ($changes: [SettingChange!]!) { applySettingChanges(changes: $changes) { revision } }';

let server: Awaited<ReturnType<typeof serve>>;
const newClient = () => server.signIn('--domain', crypto.randomUUID());

beforeAll(async () => {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 's.yaml'), 'settings: [{ name: tree, type: json }, { name: manual, type: file }]');
  const env = {
    NODE_OPTIONS: '--max-old-space-size=512',
    DATABASE_URL: await createDatabase(),
    SETTINGS_JWT_SECRET: JWT_SECRET,
    SETTINGS_DEFINITIONS: 's.yaml',
  };
  server = await serve({ cwd, env });
});

const write = (client: Client, changes: object[]) => client.ask(WRITE, { changes });
const rows = (count: number, prefix: string, value: string) =>
  Array.from({ length: count }, (_, n) => ({ name: `${prefix}-${n}`, value }));

async function workbookOf(bytes: number) {
  const parts = unzipSync(
    await writeWorkbook([
      ['name', 'value'],
      ['a', 'b'],
    ]).toBuffer(),
  );
  const room = bytes - Object.values(parts).reduce((sum, { length }) => sum + length, 0);
  const [start, end] = Buffer.from(parts['xl/worksheets/sheet1.xml']!).toString().split('</sheetData>');
  const filler = '<!-- -->'.padEnd(1024);
  const sheet = Buffer.from(`${start}</sheetData>${filler.repeat(Math.floor(room / 1024)).padEnd(room)}${end}`);
  return Buffer.from(zipSync({ ...parts, 'xl/worksheets/sheet1.xml': sheet }, { level: 1 }));
}

async function posted(client: Client, bytes: number) {
  const body = '{"query":"{ settingRevision }"}'.padEnd(bytes);
  const { status, text } = await request(client.url).post('/graphql').set(client.headers).type('json').send(body);
  if (status !== 200) throw new Error(text);
}

async function uploaded(client: Client, bytes: number) {
  const { status, text } = await upload(client, 'manual', Buffer.alloc(bytes, 'a'));
  if (status !== 201) throw new Error(text);
}

// The limits on time are in engine/write/limits.spec.ts, with shorter times. The schema has no cycle that could reach a depth of 12.
it.each<[string, number, (client: Client, size: number) => Promise<unknown>]>([
  ['limits.nameLength', 255, (client, size) => client.create('😀'.repeat(size), 'a', { category: '창'.repeat(size) })],
  ['limits.descriptionBytes', 4096, (client, size) => client.create(`${size}`, 'a', { description: 'a'.repeat(size) })],
  ['limits.valueBytes', MiB, (client, size) => client.set('a', 'a'.repeat(size))],
  [
    'limits.changesPerWrite',
    10_000,
    (client, size) => client.createAll(Object.fromEntries(rows(size, `${size}`, 'a').map(({ name }) => [name, 'a']))),
  ],
  ['limits.bodyBytes', 16 * MiB, posted],
  ['limits.jsonDepth', 64, (client, size) => client.set('tree', '['.repeat(size) + ']'.repeat(size))],
  [
    'limits.graphqlAliases',
    50,
    (client, size) =>
      client.ask(
        `{ ${rows(size, 'a', '')
          .map((_, n) => `a${n}: settingRevision`)
          .join(' ')} }`,
      ),
  ],
  [
    '10000 tokens',
    10_000,
    (client, size) => client.ask(`{ effectiveSettings(names: [${'"a" '.repeat(size - 12)}]) { name } }`),
  ],
  ['limits.mediaBytes', 25 * MiB, uploaded],
  [
    'limits.importBytes',
    10 * MiB,
    (client, size) =>
      client.import(
        'a.csv',
        `name,value\n${rows(9999, 'a', 'v'.repeat(1000))
          .map(({ name, value }) => `${name},${value}\n`)
          .join('')}last,`.padEnd(size, 'v'),
      ),
  ],
  ['limits.unpackedBytes', 100 * MiB, async (client, size) => client.import('a.xlsx', await workbookOf(size))],
])('works at %s = %d, refuses one more, and goes on', async (limit, size, attempt) => {
  const client = await newClient();
  await attempt(client, size);
  await expect(attempt(client, size + 1)).rejects.toThrow(limit);
  await request(server.url).get('/health/ready').expect(200);
});

describe.each([
  ['limits.domainRows', 10, 10_000, 'a'.repeat(100)],
  // With its name and its category, each row has 1 MiB.
  ['limits.domainBytes', 8, 8, 'a'.repeat(MiB - '0-0general'.length)],
])('a domain at %s', (limit, writes, perWrite, value) => {
  it('takes no more, and can be listed, exported, audited and reverted whole', { timeout: 300_000 }, async () => {
    const client = await newClient();
    for (let n = 0; n < writes; n++) await write(client, rows(perWrite, `${n}`, value));
    await expect(client.set('one-more', 'a')).rejects.toThrow(limit);

    const total = writes * perWrite;
    const ask = (query: string) =>
      client
        .post(query)
        .maxResponseSize(1024 * MiB)
        .then(({ body }) => body.errors ?? Object.values(body.data)[0]);
    expect((await ask('{ settings { items { name value } } }')).items?.length).toBe(total);
    expect((await ask('{ effectiveSettings { name value source } }')).length).toBe(total + 2);
    expect((await client.export('CSV')).split('\n').length).toBe(total + 2);
    expect(await ask('{ auditSettings { name } }')).toEqual([]);
    expect(await ask('mutation { revertSettings(toRevision: 0) { revision } }')).toEqual({ revision: writes + 1 });
    expect(await ask(`mutation { revertSettings(toRevision: ${writes}) { revision } }`)).toEqual({
      revision: writes + 2,
    });
    expect([(await client.list({ pagination: { page: 1, limit: 1 } })).total, server.output.stderr]).toEqual([
      total,
      '',
    ]);
  });
});
