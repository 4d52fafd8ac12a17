import { exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import request from 'supertest';
import { expect } from 'vitest';
import { cleanUp } from './cleanup';
import type { Client } from './client';
import { temporaryFolder } from './command';
import { png, upload, wav } from './media';

export const REFUSAL = 'batch-picking-limit must be a number between 1 and 1000';

/** Without what `npm run` adds, which would tie the other projects to this one. */
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|userconfig|cache)$)|NODE_ENV$|VITEST)/.test(name),
  ),
);

export const run = (line: string, cwd: string, env = {}) =>
  promisify(exec)(line, { cwd, env: { ...ENV, ...env }, maxBuffer: 2 ** 26 }).catch(({ stdout, stderr }) =>
    Promise.reject(new Error(`${line}\n${stdout}${stderr}`)),
  );

/** Packs the package as it is built. Gives the tarball's path, and the paths of the files in it. */
export async function pack() {
  const folder = temporaryFolder();
  const [{ filename, files }] = JSON.parse(
    (await run(`npm pack --json --ignore-scripts --pack-destination ${folder}`, '.')).stdout,
  );
  return { tarball: join(folder, filename), packed: files.map(({ path }: { path: string }) => path) as string[] };
}

/** In a process group of its own, as npx leaves its child running when it is stopped. */
export async function start(line: string, cwd: string, env: object) {
  const child = spawn(line, {
    cwd,
    env: { ...ENV, ...env },
    shell: true,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  cleanUp(() => (child.exitCode === null && process.kill(-child.pid!), closed));
  const [greeting] = await Promise.race([once(child.stdout, 'data'), closed]);
  return String(greeting);
}

export async function expectWorking(client: Client) {
  await expect(client.create('batch-picking-limit', '5000')).rejects.toThrow(REFUSAL);
  await client.import('a.csv', 'name,value\nbatch-picking-limit,50');
  expect(await client.value('batch-picking-limit')).toBe('50');
  await upload(client, 'company-logo', png(2, 2)).expect(201);
  await upload(client, 'company-logo', wav(1)).expect(400, /audio\/wav/);
  await request(client.url)
    .get('/settings')
    .expect(200, /<setting-editor/);
  await request(client.url).get('/settings/editor.js').expect(200);
}
