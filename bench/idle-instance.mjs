// Reads every domain once, and then tells how much CPU it uses in a second with nothing to do.
import { setTimeout as sleep } from 'node:timers/promises';
import { check, range, startApplication } from './support.mjs';

/** The engine shrinks an idle heap once, after about 40 s, and collects more often from then on. The figure is for that lasting state. */
const SETTLING_SECONDS = 60;
const SECONDS = 30;
const [database, domains] = [process.argv[2], Number(process.argv[3])];

const { settings, definitions } = await startApplication(database, {}, 10);
await Promise.all(range(domains).map((n) => settings.get(definitions[0], { domain: `domain-${n}` })));
await sleep(SETTLING_SECONDS * 1000);
const start = process.cpuUsage();
await sleep(SECONDS * 1000);
const { user, system } = process.cpuUsage(start);
const { cache, ageMs } = settings.status();
check(cache.domains === domains && ageMs < 1500, 'the cache is not full and fresh');
process.send({ cpuMs: (user + system) / 1000 / SECONDS });
