import { createRequire } from 'node:module';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Vite would load graphql's ESM build beside the CommonJS one that Nest loads, and the two refuse each other's types.
  resolve: { alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }] },
  test: {
    // `npm test` runs the first. The others need a browser, a pooler, root, the npm registry or more time.
    projects: [
      { extends: true, test: { name: 'core', include: ['test/*.spec.ts', 'test/rules/*.spec.ts'] } },
      ...['browser', 'pooler', 'containers', 'capacity', 'installed', 'soak'].map((name) => ({
        extends: true as const,
        test: { name, include: [`test/${name}/*.spec.ts`], testTimeout: name === 'installed' ? 600_000 : 60_000 },
      })),
    ],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/setup.ts',
    // Loading Nest once for each worker, and not for each file, halves the run.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
  },
});
