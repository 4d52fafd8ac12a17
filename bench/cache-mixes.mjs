// Reads several times what the cache holds, in one mix of values after another. It prints the most that the heap grew by for each.
import { check, project, range, startApplication } from './support.mjs';

const BOUND_MIB = 32;
const database = process.argv[2];
const { defineSetting, s } = project('nestjs-setting-base');
const tree = defineSetting({ name: 'tree', schema: s.json(), global: true });
const text = defineSetting({ name: 'text', schema: s.text(), overrideBy: 'user' });
const secret = defineSetting({ name: 'secret', schema: s.text(), secret: true });
const options = {
  more: [tree, text, secret],
  cache: { maxBytes: BOUND_MIB * 2 ** 20 },
  encryptionKeys: [{ id: 'bench', key: Buffer.alloc(32, 'bench') }],
};
const records = (count, seed) =>
  range(count).map((n) => ({ [`key-${seed}-${n}`]: n + 0.5, list: [], text: `text ${n}` }));
const users = range(300).map((n) => `user-${n}`);

/** Each has a number of domains, the changes that fill one, and a read of it. */
const MIXES = {
  'A global JSON value': [
    3000,
    () => [],
    async (settings, domain) => check((await settings.get(tree, { domain })).length === 900, 'a tree'),
  ],
  'JSON with keys of its own': [
    300,
    (n) => [{ setting: tree, value: records(900, n) }],
    (settings, domain) => settings.get(tree, { domain }),
  ],
  'JSON of empty objects': [
    100,
    () => [{ setting: tree, value: range(20_000).map(() => ({})) }],
    (settings, domain) => settings.get(tree, { domain }),
  ],
  'Text beyond Latin-1': [
    200,
    () => [{ setting: text, value: '한'.padEnd(200_000, 'a') }],
    (settings, domain) => settings.get(text, { domain }),
  ],
  Secrets: [
    300,
    () => [{ setting: secret, value: 's'.repeat(100_000) }],
    (settings, domain) => settings.get(secret, { domain }),
  ],
  'Rows that name their writers': [
    300,
    () => range(300).map((n) => ({ name: `free-${n}`, value: `${n}`, description: `Row ${n}` })),
    (settings, domain) => settings.get('free-1', { domain }),
  ],
  "Users' overrides": [
    150,
    () => users.map((id) => ({ setting: text, value: 'dark', level: { kind: 'user', id } })),
    async (settings, domain) => {
      for (const user of users)
        for (const setting of [text, text, 'limit-1']) await settings.get(setting, { domain, for: { user } });
    },
  ],
  Defaults: [
    2000,
    () => [],
    async (settings, domain, definitions) => {
      const snapshot = await settings.snapshot({ domain });
      check(
        definitions.every((definition) => snapshot.get(definition) === 1),
        'a default',
      );
    },
  ],
};

const liveMiB = () => (globalThis.gc(), process.memoryUsage().heapUsed / 2 ** 20);

async function fill() {
  const { app, settings } = await startApplication(database, { ...options, cache: { maxDomains: 1 } });
  await settings.set(tree, records(900, 'global'), { level: { kind: 'global' } });
  const user = { id: 'ada', name: 'Ada Lovelace', email: 'ada@example.com' };
  for (const [mix, [domains, changesOf]] of Object.entries(MIXES))
    for (const n of range(changesOf(0).length > 0 ? domains : 0))
      await settings.apply(changesOf(n), { domain: `${mix} ${n}`, user });
  await app.close();
}

// Every application stays open, as a closed one could be collected while the next is measured.
const applications = [];

async function measure(mix, [domains, , read]) {
  const { app, settings, definitions } = await startApplication(database, options);
  applications.push(app);
  const start = liveMiB();
  let most = 0;
  for (const n of range(domains)) {
    await read(settings, `${mix} ${n}`, definitions);
    if ((n + 1) % (domains / 5) === 0) most = Math.max(most, liveMiB() - start);
  }
  return most;
}

await fill();
const heapMiB = {};
for (const [mix, description] of Object.entries(MIXES)) heapMiB[mix] = await measure(mix, description);
for (const app of applications) await app.close();
console.log(JSON.stringify({ boundMiB: BOUND_MIB, heapMiB }));
