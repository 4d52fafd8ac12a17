import pg from 'pg';
import {
  check,
  CONNECTIONS,
  interleaved,
  median,
  range,
  SETTINGS,
  startApplication,
  startChild,
  timed,
} from './support.mjs';

const SECONDS = 3;
const domain = 'a';

/** An application whose every write calls a validator function, or one with definitions alone. */
async function startWriter(url, withValidator, options) {
  let calls = 0;
  const register = (registry) =>
    registry.registerValidator(/^limit-/, async ({ value }) => ({ valid: ++calls > 0 && Number(value) > 0 }));
  const { app, settings, definitions } = await startApplication(
    url,
    withValidator ? { ...options, register } : options,
  );
  await settings.apply(
    definitions.map((setting) => ({ setting, value: 1 })),
    { domain },
  );
  let count = 1;
  async function write() {
    const [value, before] = [++count, calls];
    const { changes } = await settings.set(definitions[value % SETTINGS], value, { domain });
    check(changes[0].after === String(value) && calls > before === withValidator, 'a write');
  }
  async function perSecond() {
    const first = count;
    const end = performance.now() + SECONDS * 1000;
    const writer = async () => {
      while (performance.now() < end) await write();
    };
    const ms = await timed(() => Promise.all(range(CONNECTIONS).map(writer)));
    return ((count - first) / ms) * 1000;
  }
  return { write, perSecond, close: () => app.close() };
}

async function medianMs(work) {
  const times = [];
  while (times.length < 100) times.push(await timed(work));
  return median(times);
}

export async function groupCommit({ createDatabase, report }) {
  const plain = await startWriter(await createDatabase(), false);
  const validated = await startWriter(await createDatabase(), true);
  const rates = await interleaved({ plain: plain.perSecond, validated: validated.perSecond });
  report('`set`, with a validator function', rates.validated, '/s', 'Definitions alone', rates.plain, { atLeast: 0.6 });
  await Promise.all([plain.close(), validated.close()]);
}

export async function roundTrips({ createDatabase, report }) {
  const relay = await startChild('relay.mjs', [await createDatabase(), 0]);
  // The poll and the listener have round trips of their own.
  const writer = await startWriter(relay.url, true, { cache: { listen: false, pollIntervalMs: 600_000 } });
  const before = await relay.ask({});
  const WRITES = 100;
  for (let n = 0; n < WRITES; n++) await writer.write();
  const trips = ((await relay.ask({})).roundTrips - before.roundTrips) / WRITES;
  report('Round trips for a lone write', trips, '', 'The target', 3, { atMost: 1 });
  await writer.close();
}

export async function overNetwork({ createDatabase, report }) {
  const relay = await startChild('relay.mjs', [await createDatabase(), 1]);
  const writer = await startWriter(relay.url, true);
  const client = new pg.Client(relay.url);
  await client.connect();
  const { lone, trip, together } = await interleaved({
    lone: () => medianMs(writer.write),
    trip: () => medianMs(() => client.query('SELECT 1')),
    together: writer.perSecond,
  });
  report('A lone write, with 1 ms of delay each way', lone, ' ms', '`SELECT 1`', trip);
  report('16 writers, with that delay', together, '/s', 'One writer', 1000 / lone);
  await Promise.all([client.end(), writer.close()]);
}
