import { setTimeout as sleep } from 'node:timers/promises';
import { ADMIN } from '../support/client';
import { drain, MiB, range, stall } from '../support/large';

const headers = { 'x-identity': JSON.stringify({ domain: { id: 'heavy' }, user: { id: 'heavy' }, privileges: ADMIN }) };
let round = 0;

/**
 * One tenant rewrites thousands of rows and some long values. Then, on every instance, it exports and audits them, while other clients
 * of it ask for all values and do not read. It may be told to try again, and must get no other error.
 */
export async function heavyTenant(urls: string[], ms: number, surprise: (text: string) => void) {
  const ask = async (url: string, path: string, body?: object) => {
    const response = await stall(`${url}/settings/api${path}`, headers, body);
    await drain(response);
    if (![200, 503].includes(response.statusCode!))
      surprise(`The heavy tenant got ${response.statusCode} for ${path}.`);
  };
  const value = `${round++}`;
  const changes = [
    ...range(4000).map((n) => ({ name: 'size', value, level: { kind: 'user', id: `u${n}` } })),
    ...range(4).map((n) => ({ name: `long-${n}`, value: value.padEnd(MiB, 'v') })),
  ];
  await ask(urls[round % urls.length]!, '/changes', { changes });
  for (const url of urls) {
    const unread = await Promise.all(range(3).map(() => stall(`${url}/settings/api/values`, headers)));
    await Promise.all([ask(url, '/export'), ask(url, '/audit'), sleep(ms / urls.length)]);
    for (const response of unread) response.destroy();
  }
}
