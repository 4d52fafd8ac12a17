import { exec } from 'node:child_process';
import { cpSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { cleanUp } from './cleanup';
import { JWT_SECRET, temporaryFolder } from './command';
import { compile, writeExamples } from './compile';

/**
 * Builds an earlier release from its commit, on today's dependencies. Gives its folder. A package that only such a release needs, such as
 * cron-validator, stays among the development dependencies.
 */
export async function buildRelease(commit: string) {
  const folder = temporaryFolder();
  await promisify(exec)(`git archive -o ${folder}/sources.tar ${commit}`).catch((cause) => {
    throw new Error(`This test builds the commit ${commit}, so it needs a clone with its history.`, { cause });
  });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  await promisify(exec)('tar -xf sources.tar && npm run --silent build', { cwd: folder });
  return folder;
}

/** Where a command of today's build, or of the one at `main`, runs with these definitions. */
export function placeOf(database: string, settings: object[], main?: string) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'settings.json'), JSON.stringify({ settings }));
  const env = {
    DATABASE_URL: database,
    SETTINGS_JWT_SECRET: JWT_SECRET,
    SETTINGS_DEFINITIONS: 'settings.json',
    SETTINGS_ENCRYPTION_KEYS: `k:${Buffer.alloc(32, 'k').toString('base64')}`,
  };
  return { cwd, env, main };
}

/**
 * Compiles a release's examples and type tests, and the given programs, in strict mode. They are put inside the package at
 * `root`, where the package's name means that build.
 */
export function compileAgainst(root: string, release: string, programs: string[]) {
  const folder = resolve(root, 'test/.scratch', basename(release));
  cleanUp(() => rmSync(folder, { recursive: true, force: true }));
  for (const name of programs) cpSync(join('test/fixtures', name), folder, { recursive: true });
  for (const name of ['docs-context.d.ts', 'types.mts'])
    cpSync(join(release, 'test/fixtures', name), join(folder, name));
  writeExamples(folder, release);

  const { program, problems } = compile(readdirSync(folder).map((name) => join(folder, name)));
  program.emit();
  return { folder, problems };
}
