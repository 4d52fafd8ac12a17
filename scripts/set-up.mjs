// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work in a fresh clone.
// Each argument is a further folder with packages of its own. With `--no-build`, the script only installs.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { values: flags, positionals: folders } = parseArgs({
  options: { 'no-build': { type: 'boolean' } },
  allowPositionals: true,
});

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const run = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });

for (const folder of ['.', ...folders]) {
  if (changedAt(join(folder, 'node_modules/.package-lock.json')) < changedAt(join(folder, 'package-lock.json'))) {
    // No dependency needs its install script, and this package's own would build twice.
    run('npm ci --include=dev --ignore-scripts', folder);
  }
}

const sources = readdirSync('src', { recursive: true }).map((file) => join('src', file));
const builtAt = changedAt('dist/ui/types.d.ts'); // The last file of a build.
const isStale = [...sources, 'src', 'tsconfig.json', 'package-lock.json'].some((path) => changedAt(path) > builtAt);
if (isStale && !flags['no-build']) run('npm run --silent build');
