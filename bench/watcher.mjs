// Another instance, which notes when it first has each value.
import { setTimeout as sleep } from 'node:timers/promises';
import { serveParent, startApplication } from './support.mjs';

const listen = process.argv[3] === 'true';
const { settings, definitions } = await startApplication(process.argv[2], { cache: { listen } });
const seen = [];
settings.watch(definitions[0], { domain: 'a' }).subscribe((value) => {
  seen.push([value, performance.timeOrigin + performance.now()]);
});
while (seen.length === 0 || settings.status().listener === 'down') await sleep(10);

serveParent({}, async ({ until }) => {
  while (seen.at(-1)[0] < until) await sleep(10);
  return { seen };
});
