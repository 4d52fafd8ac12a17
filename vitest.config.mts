import { createRequire } from 'node:module';
import { normalizePath, type Plugin } from 'vite';
import { defineConfig } from 'vitest/config';
import { RUNS } from './test/support/seed-variables.mts';

/** The source loads some of its own files late, with `require`. Node cannot require TypeScript, so here they are imported. */
const importRequiredFiles: Plugin = {
  name: 'import-required-files',
  enforce: 'pre',
  transform(code, id) {
    if (!id.startsWith(normalizePath(`${import.meta.dirname}/src/`))) return undefined;
    const imports: string[] = [];
    const replaced = code.replaceAll(/\brequire\(('\.[^']*')\)/g, (_, path: string) => {
      return `required${imports.push(`import * as required${imports.length + 1} from ${path};`)}`;
    });
    return imports.length > 0 ? { code: replaced + imports.join('\n'), map: null } : undefined;
  },
};

/**
 * Each of these folders of `test/` is a project that `npm test` leaves out, as it needs a browser, a pooler, pg-native, pg_restore, root,
 * the npm registry, the git history or more time. Every other folder but `unit` is an area of the project `core`.
 */
const SEPARATE = ['browser', 'pooler', 'native', 'backups', 'containers', 'deploys', 'capacity', 'installed', 'soak'];

/** The root of the configuration must not name this setup, or vitest would start PostgreSQL for the unit tests too. */
const WITH_POSTGRES = { globalSetup: 'test/support/global-setup.ts' };

/** Tests often wait for a poll or a time-out, so two workers leave two cores partly idle. Another count needs a group of its own. */
const NPM_TEST_WORKERS = { maxWorkers: 3, sequence: { groupOrder: 1 } };

export default defineConfig({
  plugins: [importRequiredFiles],
  // Vite would load graphql's ESM build beside the CommonJS one that Nest loads, and the two refuse each other's types.
  resolve: { alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }] },
  test: {
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/unit/**/*.spec.ts'], ...NPM_TEST_WORKERS } },
      {
        extends: true,
        test: {
          name: 'core',
          include: ['test/**/*.spec.ts'],
          exclude: [...SEPARATE, 'unit', 'fixtures', '.scratch'].map((name) => `test/${name}/**`),
          ...WITH_POSTGRES,
          ...NPM_TEST_WORKERS,
        },
      },
      ...SEPARATE.map((name) => ({
        extends: true as const,
        test: {
          name,
          include: [`test/${name}/*.spec.ts`],
          testTimeout: name === 'installed' ? 600_000 : 60_000,
          ...WITH_POSTGRES,
        },
      })),
    ],
    setupFiles: 'test/support/setup.ts',
    // Loading Nest once for each worker, and not for each file, halves the run.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 60_000 * RUNS,
    tags: [
      {
        name: 'seeded',
        description: 'Model, fuzz and property tests, which SEED and RUNS steer.',
        timeout: 60_000 * RUNS,
      },
    ],
    expect: { poll: { timeout: 20_000, interval: 20 } },
  },
});
