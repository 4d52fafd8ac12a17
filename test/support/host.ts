import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import responseCache from '@apollo/server-plugin-response-cache';
import { ApolloDriver } from '@nestjs/apollo';
import { type INestApplication, Module, type ModuleMetadata } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { ExpressAdapter, type NestExpressApplication } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { TypeOrmModule } from '@nestjs/typeorm';
import {
  type SettingFeatureOptions,
  type SettingIdentifyInput,
  type SettingIdentity,
  SettingModule,
  type SettingModuleOptions,
  SettingService,
} from '../../src';
import { HubModule } from '../../src/hub';
import { WmsModule } from '../../src/wms';
import { cleanUp } from './cleanup';
import { Client, newIdentity } from './client';
import { ClutterModule, PREFIX } from './clutter';
import { createDatabase, createMigratedDatabase } from './database';
import { logger, watchLogs } from './logs';

export const PLATFORMS = ['express', 'fastify'] as const;

const BODY_BYTES = 16 * 1024 * 1024;

export interface HostOptions extends ModuleMetadata, Pick<SettingFeatureOptions, 'register' | 'settings'> {
  platform?: (typeof PLATFORMS)[number];
  database?: string;
  options?: SettingModuleOptions;
  typeorm?: object;
  graphql?: object;
  /** In the place of `SettingModule.forRoot(options)`. */
  root?: NonNullable<ModuleMetadata['imports']>;
  /** Without the pipe, interceptor, filter, guard, cache, prefix and versioning of an ordinary application. */
  bare?: boolean;
  /** The host's own limit on a request's body. */
  bodyBytes?: number;
  forceCloseConnections?: boolean;
  /** On Fastify, without TLS. */
  http2?: true;
  configure?(this: void, app: INestApplication): unknown;
}

export type Host = Awaited<ReturnType<typeof startHost>>;

export const examples = () => [WmsModule.register(), HubModule.register()];

export function identify({ headers }: SettingIdentifyInput): SettingIdentity | undefined {
  return headers['x-identity'] ? JSON.parse(decodeURIComponent(headers['x-identity'])) : undefined;
}

/**
 * A host gets a copy of the migrated template, unless its options could change how or where the tables are made. The template's
 * tables would hide a statement that forgets the host's schema or prefix, for example.
 */
function createDatabaseFor({ typeorm, root, options }: HostOptions) {
  return typeorm || root || options?.migrations ? createDatabase() : createMigratedDatabase();
}

/** Starts an application as a host would write it, on a new database unless it is given one. */
export async function startHost({ platform = 'fastify', options, register, settings, ...host }: HostOptions = {}) {
  const database = host.database ?? (await createDatabaseFor({ ...host, options }));
  const logged = watchLogs();
  const statements: string[] = [];
  const silent = () => undefined;
  const queryLogger = {
    logQuery: (text: string) => statements.push(text),
    logQueryError: silent,
    logQuerySlow: silent,
    logSchemaBuild: silent,
    logMigration: silent,
    log: silent,
  };

  @Module({
    imports: [
      TypeOrmModule.forRoot({
        type: 'postgres',
        url: database,
        autoLoadEntities: true,
        logger: queryLogger,
        toRetry: () => false,
        ...host.typeorm,
      }),
      ...(options?.graphql === false
        ? []
        : [
            GraphQLModule.forRoot({
              driver: ApolloDriver,
              autoSchemaFile: true,
              useGlobalPrefix: true,
              plugins: host.bare ? [] : [ApolloServerPluginCacheControl({ defaultMaxAge: 60 }), responseCache()],
              ...host.graphql,
            }),
          ]),
      ...(host.root ?? [SettingModule.forRoot({ identify, ...options })]),
      ...(register || settings ? [SettingModule.forFeature({ name: 'TestModule', settings, register })] : []),
      ...(host.imports ?? []),
      ...(host.bare ? [] : [ClutterModule]),
    ],
    providers: host.providers,
    controllers: host.controllers,
  })
  class AppModule {}

  const { bodyBytes = BODY_BYTES } = host;
  const fastify = { bodyLimit: bodyBytes, ...(host.http2 && { http2: true }) };
  const adapter = platform === 'express' ? new ExpressAdapter() : new FastifyAdapter(fastify);
  const app = await NestFactory.create(AppModule, adapter, {
    logger,
    abortOnError: false,
    forceCloseConnections: host.forceCloseConnections ?? true,
  });
  let closed: Promise<void> | undefined;
  const close = () => (closed ??= app.close());
  if (platform === 'express') (app as NestExpressApplication).useBodyParser('json', { limit: bodyBytes });
  if (!host.bare) ClutterModule.configure(app);
  await host.configure?.(app);
  await app.listen(0, '127.0.0.1').catch(async (error) => {
    await close().catch(silent);
    throw error;
  });
  cleanUp(close);

  const origin = await app.getUrl();
  const url = host.bare ? origin : origin + PREFIX;
  return {
    app,
    origin,
    /** With the global prefix. */
    url,
    database,
    settings: app.get(SettingService),
    /** What any host has logged in this test, since this one started. */
    get logs() {
      return logged();
    },
    statements,
    close,
    errors: () =>
      logged()
        .filter(({ level }) => level === 'error')
        .map(({ text }) => text),
    /** A caller in a new domain. */
    client: (identity?: Partial<SettingIdentity>) => new Client(url, newIdentity(identity)),
  };
}

/** Starts an application on an empty database, so that its start also makes the tables. */
export async function startFirstHost(host: HostOptions = {}) {
  return startHost({ ...host, database: host.database ?? (await createDatabase()) });
}
