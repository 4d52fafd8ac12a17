import { exec } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { temporaryFolder } from './command';

/** Builds an earlier release from its commit, on today's dependencies. Gives its command line's main file. */
export async function buildRelease(commit: string) {
  const folder = temporaryFolder();
  await promisify(exec)(`git archive -o ${folder}/sources.tar ${commit}`).catch((cause) => {
    throw new Error(`This test builds the commit ${commit}, so it needs a clone with its history.`, { cause });
  });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  await promisify(exec)('tar -xf sources.tar && npm run --silent build', { cwd: folder });
  return join(folder, 'dist/cli/main.js');
}
