// What a tenant at the limits does to a small one, on the standalone server with its heap capped at 512 MB.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { CLI } from './contenders.mjs';
import { check, interleaved, median, own, range, startChild, timed } from './support.mjs';

const MiB = 2 ** 20;
const DEFINITIONS = { settings: [{ name: 'theme', type: 'text', overrideBy: 'user' }] };

async function startServer(database, folder) {
  const file = join(folder, 'heavy.json');
  writeFileSync(file, JSON.stringify(DEFINITIONS));
  const env = {
    ...process.env,
    PORT: '0',
    DATABASE_URL: database,
    SETTINGS_DATA_DIR: folder,
    SETTINGS_DEFINITIONS: file,
  };
  const options = { env, cwd: folder, stdio: ['ignore', 'pipe', 'inherit'] };
  const child = own(spawn(process.execPath, ['--max-old-space-size=512', CLI, 'serve'], options));
  const [origin] = /http:\/\/[\d.:]+/.exec((await once(child.stdout, 'data'))[0]);

  function tenant(domain) {
    const authorization = `Bearer ${execFileSync(process.execPath, [CLI, 'token', '--domain', domain], options).toString().trim()}`;
    const open = (path, body) =>
      new Promise((resolve, reject) => {
        const headers = { authorization, ...(body && { 'content-type': 'application/json' }) };
        const url = origin + (path === '/graphql' ? path : `/settings/api${path}`);
        request(url, { method: body ? 'POST' : 'GET', headers }, resolve)
          .on('error', reject)
          .end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
      });
    /** It checks the status and the length, as parsing 64 MiB would take a core from the server. */
    async function ask(path, body, leastBytes = 2, status = 200) {
      const response = await open(path, body);
      let [bytes, start] = [0, undefined];
      for await (const chunk of response)
        [bytes, start] = [bytes + chunk.length, start ?? chunk.toString('utf8', 0, 300)];
      check(
        response.statusCode === status && bytes >= leastBytes && (status !== 200 || !start.startsWith('{"errors')),
        `${path}: ${start}`,
      );
    }
    const fill = async (changes) => {
      for (let at = 0; at < changes.length; at += 10_000)
        await ask('/changes', { changes: changes.slice(at, at + 10_000) });
    };
    /** Gives a function that resolves when each stream has had one more event. */
    async function streams(count) {
      const all = [];
      for (const _ of range(count)) all.push((await open('/events')).on('error', () => undefined));
      let [ends, onEnd] = [0, undefined];
      for (const response of all)
        response.on('data', (chunk) => chunk.subarray(-3).toString() === '}\n\n' && ++ends === count && onEnd());
      return {
        next: () => new Promise((resolve) => ([ends, onEnd] = [0, resolve])),
        close: () => all.forEach((response) => response.destroy()),
      };
    }
    return { authorization, ask, fill, streams };
  }
  return { origin, tenant, stop: () => child.kill() && once(child, 'exit') };
}

const overrides = (count, value) =>
  range(count).map((n) => ({ name: 'theme', value, level: { kind: 'user', id: `user-${n}` } }));
const bodyOf = (data) => Buffer.from(JSON.stringify(data));

export async function heavyTenant({ createDatabase, folder, report }) {
  const database = await createDatabase();
  const filler = await startServer(database, folder);
  await filler.tenant('small').fill([{ name: 'a', value: 'small' }]);
  await filler.tenant('rows').fill(range(100_000).map((n) => ({ name: `row-${n}`, value: `${n}`.padEnd(650, 'v') })));
  await filler.tenant('users').fill(overrides(99_000, 'dark'));
  await filler.stop();

  const server = await startServer(database, folder);
  const [rows, users] = [server.tenant('rows'), server.tenant('users')];
  const small = await startChild('small-tenant.mjs', [
    `${server.origin}/settings/api/values/a`,
    server.tenant('small').authorization,
  ]);
  async function beside(title, work) {
    await small.ask({ start: true });
    await work();
    const { p99 } = await small.ask({});
    report(`A small tenant's reads, p99, while another ${title}`, p99, ' ms', 'The target', 100, { atMost: 1 });
  }
  const graphql = (query) => () => rows.ask('/graphql', { query }, 60 * MiB);
  const importOf = (fileName, content) => {
    const body = bodyOf({ fileName, contentBase64: Buffer.from(content).toString('base64') });
    return () => rows.ask('/import', body, 10 * MiB);
  };
  const imported = (letter) => range(10_000).map((n) => ({ name: `Row ${n}`, value: letter.repeat(650) }));
  const tooMany = bodyOf({ changes: range(600_000).map(() => ({ name: 'a', value: '' })) });

  await beside('loads', () => rows.ask('/values/row-1', undefined, 650));
  await beside('lists over REST', () => rows.ask('/values', undefined, 120 * MiB));
  await beside('lists over GraphQL', graphql('{ effectiveSettings { name value source } }'));
  await beside('lists stored rows', graphql('{ settings { items { name value } } }'));
  for (const format of ['CSV', 'JSON', 'XLSX'])
    await beside(`exports ${format}`, () => rows.ask(`/export?format=${format}`, undefined, MiB));
  await beside(
    'imports CSV',
    importOf(
      'a.csv',
      `name,value\n${imported('a')
        .map(({ name, value }) => `${name},${value}`)
        .join('\n')}`,
    ),
  );
  await beside('imports JSON', importOf('a.json', JSON.stringify(imported('b'))));
  await beside('audits', () => rows.ask('/audit'));
  await beside('reverts to nothing', () => rows.ask('/revert', { toRevision: 0 }, 60 * MiB));
  await beside('reverts to 100,000 rows', () => rows.ask('/revert', { toRevision: 10 }, 60 * MiB));
  await beside('sends 600,000 changes', async () => {
    for (const _ of range(3)) await rows.ask('/changes', tooMany, 2, 400);
  });
  await beside('loads 99,000 overrides', () => users.ask('/values/theme'));

  const streams = await users.streams(1000);
  const heard = (changes) => Promise.all([streams.next(), users.ask('/changes', { changes })]);
  await beside('writes under 1,000 streams', async () => {
    for (const n of range(30)) await heard(overrides(1, `${n}`));
    await heard(overrides(10_000, 'light'));
    await heard(range(1000).map((n) => ({ name: `new-${n}`, value: '1' })));
  });
  streams.close();
}

export async function tenTimes({ createDatabase, folder, report }) {
  const server = await startServer(await createDatabase(), folder);
  const tenants = {};
  for (const [size, count] of [
    ['small', 9900],
    ['large', 99_000],
  ]) {
    const tenant = server.tenant(size);
    await tenant.fill([{ name: 'rare', value: '1' }, ...overrides(count, 'dark')]);
    tenants[size] = { ...tenant, open: await tenant.streams(50) };
  }
  let value = 0;
  const write = ({ ask, open }) => Promise.all([open.next(), ask('/changes', { changes: overrides(1, `${++value}`) })]);
  const page =
    (path) =>
    ({ ask }) =>
      ask(path, undefined, 100);
  for (const [title, work] of Object.entries({
    'A write under 50 streams': write,
    'A page of levels': page('/levels?kind=user'),
    'A page of overrides': page('/overrides?name=theme&after=user:user-5'),
    'The values, with their counts of overrides': page('/values'),
    "A page of the overridden setting's history": page('/history?name=theme'),
    "A page of another setting's history": page('/history?name=rare'),
    "A page of one user's history": page('/history?kind=user&id=user-7'),
  })) {
    // A write comes before each, so that no answer can be a remembered one.
    const measure = (tenant) => async () => {
      const times = [];
      for (const _ of range(20)) times.push(await write(tenant).then(() => timed(() => work(tenant))));
      return median(times);
    };
    const { small, large } = await interleaved({ small: measure(tenants.small), large: measure(tenants.large) });
    report(`${title}, 99,000 overrides`, large, ' ms', 'With 9,900', small, { atMost: 2 });
  }
  for (const { open } of Object.values(tenants)) open.close();
}
