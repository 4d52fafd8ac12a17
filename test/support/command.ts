import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { cleanUp } from './cleanup';
import { Client, newIdentity } from './client';
import { refuseInUnitTest } from './outside-unit';

const MAIN = resolve('dist/cli/main.js');

export const JWT_SECRET = 'a-secret-for-tests-that-is-long-enough';

export interface Place {
  cwd: string;
  env?: Record<string, string>;
  /** The command line of another release. */
  main?: string;
  /** The namespaces that it gets for itself, as a container does: flags of `unshare`. */
  unshare?: string[];
}

export function temporaryFolder(mode = 0o755) {
  const folder = mkdtempSync(join(tmpdir(), 'settings-'));
  chmodSync(folder, mode);
  cleanUp(() => {
    const cluster = join(folder, '.data', 'postgres');
    if (existsSync(cluster)) rmSync(realpathSync(cluster), { recursive: true });
    rmSync(folder, { recursive: true });
  });
  return folder;
}

export function launch(args: string[], { cwd, env, unshare, main = MAIN }: Place) {
  refuseInUnitTest('the built command line');
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(SETTINGS_|DATABASE_URL|NODE_ENV|HOST$|PORT$)/.test(name),
  );
  const loopback = unshare?.includes('--net') ? 'ip link set lo up && ' : '';
  // The shell stays as process 1, to reap orphans as a container's init does.
  const container = unshare
    ? ['unshare', ...unshare, '--fork', '--kill-child', 'sh', '-c', `${loopback}"$@"; exit`, 'sh']
    : [];
  const [program, ...rest] = [...container, process.execPath, main, ...args];
  const child = spawn(program!, rest, { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  const ended = once(child, 'close').then(([status]) => ({ status: status as number | null, ...output }));
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  cleanUp(() => stop(unshare ? 'SIGKILL' : 'SIGTERM'));
  return { child, output, ended, stop };
}

/** Runs the built command line to its end. */
export function command(args: string[], place: Place) {
  return launch(args, place).ended;
}

/** Starts the built server on a free port. */
export async function serve(place: Place, args: string[] = []) {
  const { child, output, ended, stop } = launch(['serve', ...args], { ...place, env: { PORT: '0', ...place.env } });
  await Promise.race([once(child.stdout, 'data'), ended]);
  const url = /http:\/\/[\d.:]+/.exec(output.stdout)?.[0];
  if (!url) throw new Error(`The server did not start: ${output.stderr}`);
  const bearer = (token: string) => new Client(url, newIdentity(), { authorization: `Bearer ${token.trim()}` });
  const signIn = async (...options: string[]) => bearer((await command(['token', ...options], place)).stdout);
  return { url, output, stop, bearer, signIn, signal: (signal: NodeJS.Signals) => child.kill(signal) };
}

/** The same place, where a command takes its error output for a terminal. */
export function onTerminal<Place extends { cwd: string; env?: object }>(place: Place) {
  writeFileSync(join(place.cwd, 'terminal.cjs'), 'process.stderr.isTTY = true;');
  return { ...place, env: { ...place.env, NODE_OPTIONS: '--require ./terminal.cjs' } };
}
