import { exec } from 'node:child_process';
import { cpSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { temporaryFolder } from './command';
import { compile, writeExamples } from './compile';

/** Builds an earlier release from its commit, on today's dependencies. Gives its folder. */
export async function buildRelease(commit: string) {
  const folder = temporaryFolder();
  await promisify(exec)(`git archive -o ${folder}/sources.tar ${commit}`).catch((cause) => {
    throw new Error(`This test builds the commit ${commit}, so it needs a clone with its history.`, { cause });
  });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  await promisify(exec)('tar -xf sources.tar && npm run --silent build', { cwd: folder });
  return folder;
}

/**
 * Compiles a release's examples and type tests, and the given programs, in strict mode. They are put inside the package at
 * `root`, where the package's name means that build.
 */
export function compileAgainst(root: string, release: string, programs: string) {
  const folder = resolve(root, 'test/.scratch/release');
  rmSync(folder, { recursive: true, force: true });
  cpSync(programs, folder, { recursive: true });
  for (const name of ['docs-context.d.ts', 'types.mts'])
    cpSync(join(release, 'test/fixtures', name), join(folder, name));
  writeExamples(folder, release);

  const { program, problems } = compile(readdirSync(folder).map((name) => join(folder, name)));
  program.emit();
  return { folder, problems };
}
