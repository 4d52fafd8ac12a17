import { type DynamicModule, Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import { HubModule } from '../hub';
import { SettingModule } from '../index';
import { WmsModule } from '../wms';
import type { Environment } from './environment';
import { GraphiqlController } from './graphiql.controller';
import { graphqlOptions } from './graphql-options';
import type { Tokens } from './tokens';

/** The application that the command line runs when it is given no host's module. */
@Module({})
export class StandaloneModule {
  /** Without `tokens` it has no API. */
  static register(environment: Environment, databaseUrl: string, tokens?: Tokens): DynamicModule {
    const { definitions } = environment;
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
          cache: environment.cache,
          limits: environment.limits,
        }),
        ...(tokens ? [GraphQLModule.forRoot(graphqlOptions(environment))] : []),
        ...(definitions
          ? [SettingModule.forFeature({ name: definitions.path, settings: definitions.settings })]
          : [WmsModule.register(), HubModule.register()]),
      ],
      controllers: tokens && !environment.production ? [GraphiqlController] : [],
    };
  }
}
