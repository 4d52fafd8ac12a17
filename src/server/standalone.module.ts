import { type DynamicModule, Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import { HubModule } from '../hub';
import { SettingModule } from '../index';
import { WmsModule } from '../wms';
import type { Environment } from './environment';
import { encryptionKeysOf } from './generated-secret';
import { GraphiqlController } from './graphiql.controller';
import { graphqlOptions } from './graphql-options';
import type { Tokens } from './tokens';

/** The application that the command line runs when it is given no host's module. */
@Module({})
export class StandaloneModule {
  /** Without `tokens` it has no API. Without rules it is on a host's database, whose tables it leaves as they are. */
  static register(
    environment: Environment,
    databaseUrl: string,
    { tokens, hasRules = true }: { tokens?: Tokens; hasRules?: boolean },
  ): DynamicModule {
    return {
      module: StandaloneModule,
      imports: [
        TypeOrmModule.forRoot({
          type: 'postgres',
          url: databaseUrl,
          applicationName: 'setting-base',
          connectTimeoutMS: 5000,
          extra: { keepAlive: true },
          installExtensions: false,
          autoLoadEntities: true,
          toRetry: () => false,
        }),
        SettingModule.forRoot({
          graphql: tokens !== undefined,
          identify: ({ headers }) => tokens?.identify(headers.authorization),
          migrations: hasRules ? 'run' : 'verify',
          encryptionKeys: hasRules ? encryptionKeysOf(environment) : undefined,
          cache: environment.cache,
          limits: environment.limits,
        }),
        ...(tokens ? [GraphQLModule.forRoot(graphqlOptions(environment))] : []),
        ...(hasRules ? features(environment) : []),
      ],
      controllers: tokens && !environment.production ? [GraphiqlController] : [],
    };
  }
}

function features({ definitions }: Environment): DynamicModule[] {
  return definitions
    ? [SettingModule.forFeature({ name: definitions.path, settings: definitions.settings })]
    : [WmsModule.register(), HubModule.register()];
}
