// Reads every value of every domain in turn, and gives the most that the heap grew by.
import { check, range, startApplication } from './support.mjs';

const BOUND_MIB = 128;
const { settings, definitions } = await startApplication(process.argv[2], {}, 100);
const heapMiB = () => (globalThis.gc(), process.memoryUsage().heapUsed / 2 ** 20);

const start = heapMiB();
let most = 0;
for (const domain of range(Number(process.argv[3]))) {
  const snapshot = await settings.snapshot({ domain: `domain-${domain}` });
  check(
    definitions.every((definition, n) => snapshot.get(definition) === domain + n + 1),
    'a domain',
  );
  if (domain % 500 === 499) most = Math.max(most, heapMiB() - start);
}
check(Math.ceil(settings.status().cache.bytes / 2 ** 20) === BOUND_MIB, 'the cache is not at its bound');
process.send({ boundMiB: BOUND_MIB, heapMiB: most });
