import type { DynamicModule } from '@nestjs/common';
import type { Command } from 'commander';
import { refuseHostDatabase } from '../server/bare-session';
import { type Environment, readEnvironment } from '../server/environment';
import { resolveEncryptionKeys } from '../server/generated-secret';
import { HealthController } from '../server/health.controller';
import { LaunchModule } from '../server/launch.module';
import { openDatabase } from '../server/open-database';
import { DATABASE_PACKAGES, HTTP_PACKAGES, requirePackages } from '../server/optional-packages';
import { StandaloneModule } from '../server/standalone.module';
import { ADMIN_PRIVILEGES, Tokens } from '../server/tokens';
import { CliLogger } from './cli-logger';
import { loadHostModule, moduleOption } from './host/host-module';

const DEMO_TOKEN_SECONDS = 12 * 60 * 60;

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('serve the GraphQL and REST APIs, the page and the health routes')
    .addOption(moduleOption())
    .action(serve);
}

async function serve(options: { module?: string }): Promise<void> {
  const environment = readEnvironment();
  const embedded = !options.module && environment.databaseUrl === undefined;
  requirePackages([...HTTP_PACKAGES, ...(embedded ? DATABASE_PACKAGES : [])]);
  const stopped = stopSignal();

  if (options.module) {
    const module = LaunchModule.around(await loadHostModule(options.module), { owner: 'host' }, [HealthController]);
    return run(module, environment, false, stopped, async (url) => [`${options.module} is serving at ${url}`]);
  }

  const tokens = Tokens.from(environment);
  const encryptionKeys = resolveEncryptionKeys(environment);
  const database = await openDatabase(environment);
  try {
    await refuseHostDatabase(database.url);
    const root = StandaloneModule.register({ ...environment, encryptionKeys }, database.url, { tokens });
    const module = LaunchModule.around(root, { owner: 'standalone' }, [HealthController]);
    await run(module, environment, !environment.production, stopped, async (url) => [
      `Settings API: ${url}/graphql`,
      `REST API:     ${url}/settings/api, described at ${url}/settings/api/openapi.json`,
      `Page:         ${url}/settings`,
      `Database:     ${database.description}`,
      ...(tokens.generated ? await demoLines(url, tokens) : []),
    ]);
  } finally {
    await database.release();
  }
}

async function run(
  module: DynamicModule,
  environment: Environment,
  graphiql: boolean,
  stopped: Promise<void>,
  greeting: (url: string) => Promise<string[]>,
): Promise<void> {
  // The server is loaded late, as it needs Fastify.
  const { listen } = await import('../server/http-server.js');
  const app = await listen(module, environment, { logger: new CliLogger(), graphiql });
  console.log((await greeting(await app.getUrl())).join('\n'));
  await stopped;
  await app.close();
}

/** Resolves at the first signal. The handlers stay, as npm repeats the terminal's Ctrl-C, and that second signal would otherwise kill the process. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
}

async function demoLines(url: string, tokens: Tokens): Promise<string[]> {
  const token = await tokens.sign(
    { sub: 'admin', name: 'admin', domain: 'demo', privileges: ADMIN_PRIVILEGES },
    DEMO_TOKEN_SECONDS,
  );
  const query = JSON.stringify({ query: '{ settings { total items { name value } } }' });
  return [
    '',
    'Try it as an administrator of the domain "demo". The token lasts 12 hours.',
    '',
    `${url}/settings#token=${token}`,
    '',
    `curl ${url}/settings/api/values -H 'Authorization: Bearer ${token}'`,
    '',
    `curl ${url}/graphql -H 'Content-Type: application/json' -H 'Authorization: Bearer ${token}' -d '${query}'`,
  ];
}
