import autocannon from 'autocannon';
import pg from 'pg';
import { post, startFloor, startOurs, startVendure } from './contenders.mjs';
import { check, CONNECTIONS, interleaved, range, rssMiB, SETTINGS, startApplication, timed } from './support.mjs';

const SECONDS = 4;

/** Requests a second, with every answer checked. */
async function load(server, requestOf) {
  let sent = 0;
  let right = 0;
  let wrong;
  const result = await autocannon({
    url: server.url,
    method: 'POST',
    connections: CONNECTIONS,
    duration: SECONDS,
    headers: { 'content-type': 'application/json', ...server.headers },
    requests: [
      {
        setupRequest(request, context) {
          const { query, variables, right: isRight } = requestOf(sent++ % SETTINGS);
          context.isRight = isRight;
          return { ...request, body: JSON.stringify({ query, variables }) };
        },
        onResponse(status, body, context) {
          const { data, errors } = JSON.parse(body);
          if (status === 200 && !errors && context.isRight(data)) right++;
          else wrong ??= body;
        },
      },
    ],
  });
  check(wrong === undefined && result.errors === 0, wrong ?? 'a request failed');
  server.peakMiB = Math.max(server.peakMiB ?? 0, rssMiB(server.pid));
  return right / result.duration;
}

async function writeAll(server, valueOf) {
  const request = server.writeAll(valueOf);
  return timed(async () => check(request.right((await post(server, request)).data), 'a batch'));
}

async function sqlFloor(database) {
  const pool = new pg.Pool({ connectionString: database });
  await pool.query(`CREATE TABLE floor (n integer PRIMARY KEY, value text);
                    INSERT INTO floor SELECT generate_series(0, ${SETTINGS - 1}), '1'`);
  return {
    async writes() {
      const end = performance.now() + SECONDS * 1000;
      let count = 0;
      const writer = async () => {
        while (performance.now() < end)
          await pool.query('UPDATE floor SET value = $2 WHERE n = $1', [count % SETTINGS, count++]);
      };
      await Promise.all(range(CONNECTIONS).map(writer));
      return count / SECONDS;
    },
    batch: () =>
      timed(() =>
        pool.query('UPDATE floor SET value = c.n FROM unnest($1::integer[]) c (n) WHERE floor.n = c.n', [
          range(SETTINGS),
        ]),
      ),
    close: () => pool.end(),
  };
}

export async function besideVendure({ createDatabase, folder, report }) {
  const database = await createDatabase();
  const ours = await startOurs(database, folder);
  const vendure = await startVendure(await createDatabase());
  const floor = await startFloor();
  const sql = await sqlFloor(await createDatabase());
  const both = (measure) => ({ ours: (round) => measure(ours, round), vendure: (round) => measure(vendure, round) });

  for (const server of [ours, vendure]) await writeAll(server, (n) => n + 1);
  const reading = (server) => load(server, (n) => server.read(n, n + 1));
  const reads = await interleaved({ ...both(reading), floor: () => reading(floor) });
  report('`setting` over HTTP', reads.ours, '/s', 'Vendure', reads.vendure, { atLeast: 6 });
  report('`setting` over HTTP', reads.ours, '/s', 'A constant resolver', reads.floor, { atLeast: 0.7 });

  const { app, settings, definitions } = await startApplication(database);
  const gets = await interleaved({
    async ours() {
      const count = 1_000_000;
      const ms = await timed(async () => {
        for (let at = 0; at < count; at++) {
          const n = at % SETTINGS;
          check((await settings.get(definitions[n], { domain: 'demo' })) === n + 1, 'get');
        }
      });
      return (count / ms) * 1000;
    },
    vendure: async () => (await vendure.ask({ readForMs: 1000 })).perSecond,
  });
  check(settings.status().cache.misses === 1, 'a warm read loaded the domain');
  await app.close();
  report('`await get(…)`, warm', gets.ours, '/s', 'Vendure', gets.vendure, { atLeast: 500 });

  // Never the stored value, as a write that changes nothing is cheaper.
  let value = SETTINGS;
  const writes = await interleaved({
    ...both((server) => load(server, (n) => server.write(n, ++value))),
    sql: () => sql.writes(),
  });
  report('`updateSetting`, one domain', writes.ours, '/s', 'Vendure', writes.vendure, { atLeast: 4 });
  report('`updateSetting`, one domain', writes.ours, '/s', 'SQL alone', writes.sql);

  const batches = await interleaved(
    { ...both((server) => writeAll(server, () => ++value)), sql: () => sql.batch() },
    9,
  );
  report('1,000 updates in a batch', batches.ours, ' ms', 'Vendure', batches.vendure, { atMost: 1 / 25 });
  report('1,000 updates in a batch', batches.ours, ' ms', 'SQL alone', batches.sql);
  report('Server memory under load', ours.peakMiB, ' MiB', 'Vendure', vendure.peakMiB, { atMost: 1 });
  await sql.close();
}

/** The example modules have a batch validator, so each write calls a function of the host's. */
export async function withValidators({ createDatabase, folder, report }) {
  const ours = await startOurs(await createDatabase(), folder, SETTINGS, { SETTINGS_DEFINITIONS: '' });
  const vendure = await startVendure(await createDatabase());
  await writeAll(vendure, () => 1);
  let value = 1;
  const writing = (server) => () => load(server, (n) => server.write(n, ++value));
  const writes = await interleaved({ ours: writing(ours), vendure: writing(vendure) });
  report('`updateSetting`, with a validator function', writes.ours, '/s', 'Vendure', writes.vendure, { atLeast: 3 });
}
