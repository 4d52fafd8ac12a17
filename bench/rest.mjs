import autocannon from 'autocannon';
import { startFloor, startOurs } from './contenders.mjs';
import { check, CONNECTIONS, interleaved, nameOf, range, SETTINGS } from './support.mjs';

const SECONDS = 4;

const valuesUrl = ({ url }) => new URL('/settings/api/values', url);

/** Requests a second, with every answer checked. Each request is `{ path, isRight(status, body) }`. */
async function load(server, headers, requests) {
  let right = 0;
  let wrong;
  const url = valuesUrl(server);
  const result = await autocannon({
    url: url.href,
    connections: CONNECTIONS,
    duration: SECONDS,
    headers,
    requests: requests.map(({ path, isRight }) => ({
      path: url.pathname + path,
      onResponse: (status, body) => (isRight(status, body) ? right++ : (wrong ??= `${status} ${body}`)),
    })),
  });
  check(wrong === undefined && result.errors === 0, wrong ?? 'a request failed');
  return right / result.duration;
}

export async function overRest({ createDatabase, folder, report }) {
  const ours = await startOurs(await createDatabase(), folder);
  const floor = await startFloor();
  // Both get the same requests, the bearer token included.
  const reading = (server, nameIn) => () =>
    load(
      server,
      ours.headers,
      range(SETTINGS).map((n) => ({
        path: `/${nameOf(n)}`,
        isRight(status, body) {
          const { name, value } = JSON.parse(body);
          return status === 200 && name === nameIn(n) && value === '1';
        },
      })),
    );
  const reads = await interleaved({ ours: reading(ours, nameOf), floor: reading(floor, () => 'constant') });
  report('`GET /values/NAME`', reads.ours, '/s', 'A constant controller', reads.floor, { atLeast: 0.8 });
}

/** Two new servers, so that neither has run other requests before. */
export async function notModified({ createDatabase, folder, report }) {
  async function revalidating(count) {
    const server = await startOurs(await createDatabase(), folder, count);
    const response = await fetch(valuesUrl(server), { headers: server.headers });
    check((await response.json()).items.length === count, 'the list of values');
    const headers = { ...server.headers, 'if-none-match': response.headers.get('etag') };
    return () => load(server, headers, [{ path: '', isRight: (status) => status === 304 }]);
  }
  const unchanged = await interleaved({ many: await revalidating(SETTINGS), few: await revalidating(10) }, 9);
  report('A 304 for 1,000 settings', unchanged.many, '/s', 'For 10', unchanged.few, { atLeast: 0.9 });
}
