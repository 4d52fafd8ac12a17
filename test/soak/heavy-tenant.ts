import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { ADMIN } from '../support/client';
import { drain, MiB, range, stall } from '../support/large';

const headers = { 'x-identity': JSON.stringify({ domain: { id: 'heavy' }, user: { id: 'heavy' }, privileges: ADMIN }) };
let round = 0;

/**
 * One tenant rewrites thousands of rows and some long values. Then, on every instance, it exports and audits them, while other clients
 * of it ask for all values and do not read. It may be told to try again, and must get no other error.
 */
export async function heavyTenant(urls: string[], ms: number, surprise: (what: string) => void) {
  const ask = async (url: string, path: string, body?: object) => {
    const response = await stall(`${url}/settings/api${path}`, headers, body);
    if ([200, 503].includes(response.statusCode!)) await drain(response);
    else surprise(`The heavy tenant got ${response.statusCode} for ${path}: ${(await text(response)).slice(0, 500)}`);
  };
  const value = `${round++}`;
  const changes = [
    // Its names are its own, as the other clients may lock theirs globally.
    { name: 'wide', value },
    ...range(4000).map((n) => ({ name: 'wide', value, level: { kind: 'partner', id: `p${n}` } })),
    ...range(4).map((n) => ({ name: `long-${n}`, value: value.padEnd(MiB, 'v') })),
  ];
  await ask(urls[round % urls.length]!, '/changes', { changes });
  for (const url of urls) {
    const unread = await Promise.all(range(3).map(() => stall(`${url}/settings/api/values`, headers)));
    await Promise.all([ask(url, '/export'), ask(url, '/audit'), sleep(ms / urls.length)]);
    for (const response of unread) response.destroy();
  }
}
