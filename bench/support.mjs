import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';

/** Loads from the project, and not from this folder, where Vendure has its own Nest and TypeORM. */
export const project = createRequire(new URL('../package.json', import.meta.url));

export const SETTINGS = 1000;
export const CONNECTIONS = 16;

export const nameOf = (n) => `limit-${n}`;
export const range = (count) => Array.from({ length: count }, (_, n) => n);
export const quantile = (values, q) => values.toSorted((a, b) => a - b)[Math.ceil(q * values.length) - 1];
export const median = (values) => quantile(values, 0.5);
export const rssMiB = (pid) => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) / 1024;

export function check(holds, what) {
  if (!holds) throw new Error(`Wrong answer: ${what}`);
}

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Runs each contender in turn, round after round, so that a noisy moment falls on all alike. Gives the medians. */
export async function interleaved(contenders, rounds = 5) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (const round of range(rounds + 1)) {
    for (const [name, measure] of Object.entries(contenders)) {
      const result = await measure(round);
      if (round > 0) results[name].push(result);
    }
  }
  return Object.fromEntries(Object.entries(results).map(([name, values]) => [name, median(values)]));
}

const children = new Set();

export function own(child) {
  children.add(child);
  child.once('exit', () => children.delete(child));
  return child;
}

export async function stopChildren() {
  await Promise.all([...children].map((child) => child.kill() && once(child, 'exit')));
}

/** Starts a file of this folder, and gives its first message and a way to ask it for more. */
export async function startChild(file, args, execArgv = []) {
  const child = own(fork(new URL(file, import.meta.url), args.map(String), { execArgv }));
  const ended = once(child, 'exit').then(([status]) => [new Error(`${file} ended with status ${status}.`)]);
  const answer = async () => {
    const [message] = await Promise.race([once(child, 'message'), ended]);
    if (message instanceof Error) throw message;
    return message;
  };
  return { pid: child.pid, ...(await answer()), ask: (question) => child.send(question) && answer() };
}

/** The child's side of `startChild`. */
export function serveParent(greeting, answer) {
  process.on('message', (question) => void answer(question).then((reply) => process.send(reply)));
  process.send(greeting);
}

/** An application with no API, and with the benchmark's settings. */
export async function startApplication(url, { register, more = [], ...options } = {}, count = SETTINGS) {
  project('reflect-metadata');
  const { defineSetting, s, SettingModule, SettingService } = project('nestjs-setting-base');
  const schema = s.integer().required().between(1, 1_000_000);
  const definitions = range(count).map((n) => defineSetting({ name: nameOf(n), schema, default: 1 }));
  const imports = [
    project('@nestjs/typeorm').TypeOrmModule.forRoot({ type: 'postgres', url }),
    SettingModule.forRoot({ graphql: false, ...options }),
    SettingModule.forFeature({ settings: [...definitions, ...more], register }),
  ];
  const module = { module: class Bench {}, imports };
  const app = await project('@nestjs/core').NestFactory.createApplicationContext(module, { logger: ['error'] });
  return { app, definitions, settings: app.get(SettingService) };
}
