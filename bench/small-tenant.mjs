// Reads one value at a fixed rate, whether or not the earlier reads have been answered. So a stall counts for every read that it delays.
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { check, quantile, serveParent } from './support.mjs';

const EVERY_MS = 5;
const [url, authorization] = process.argv.slice(2);
const agent = new Agent({ keepAlive: true });

async function read() {
  const start = performance.now();
  const response = await new Promise((resolve, reject) =>
    get(url, { agent, headers: { authorization } }, resolve).on('error', reject),
  );
  check(JSON.parse(await text(response)).value === 'small', "the small tenant's value");
  return performance.now() - start;
}

const reads = [];
let timer;
serveParent({}, async ({ start }) => {
  clearInterval(timer);
  if (start) {
    await Promise.all(Array.from({ length: 40 }, read));
    timer = setInterval(() => reads.push(read()), EVERY_MS);
    return sleep(EVERY_MS, {});
  }
  const times = await Promise.all(reads.splice(0));
  return { p99: quantile(times, 0.99) };
});
