import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { HubModule } from '../hub';
import { SettingModule, SettingUiModule, type SettingValidatorRegistry } from '../index';
import type { Declared } from '../setting/engine/registry/declared';
import { WmsModule } from '../wms';
import type { Environment } from './environment';
import { resolveEncryptionKeys } from './generated-secret';
import { GraphiqlController } from './graphiql.controller';
import type { Tokens } from './tokens';

/** The application that the command line runs when it is given no host's module. */
@Module({})
export class StandaloneModule {
  /** Without `tokens`, the application has no API. `hasRules` is false on a host's database, whose tables must stay as they are. */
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
          rest: tokens !== undefined,
          identify: ({ headers }) => tokens?.identify(headers.authorization),
          connectionHeaders: ['authorization'],
          migrations: hasRules ? 'run' : 'verify',
          encryptionKeys: hasRules ? resolveEncryptionKeys(environment) : undefined,
          undeclared: environment.definitions?.undeclared,
          ...environment.definitions?.options,
          cache: environment.cache,
          limits: environment.limits,
        }),
        ...(tokens
          ? [graphqlModule(environment), SettingUiModule.register({ signInHint: chooseSignInHint(environment) })]
          : []),
        ...(hasRules ? features(environment) : []),
      ],
      controllers: tokens && !environment.production ? [GraphiqlController] : [],
    };
  }
}

/** The GraphQL module is loaded late, as the other commands must work in a host without GraphQL. */
function graphqlModule(environment: Environment): DynamicModule {
  return (require('./graphql-module') as typeof import('./graphql-module')).graphqlModule(environment);
}

function features({ definitions }: Environment): DynamicModule[] {
  if (!definitions) return [WmsModule.register(), HubModule.register()];
  const register = ({ definitions: catalog }: SettingValidatorRegistry): void => {
    for (const { name, ...doubt } of definitions.doubts)
      catalog.doubts.push({ ...doubt, declared: catalog.get(name) as Declared });
  };
  return [SettingModule.forFeature({ name: definitions.path, settings: definitions.settings, register })];
}

function chooseSignInHint({ jwt }: Environment): string {
  return jwt.jwksUrl
    ? 'Paste an access token from your identity provider. Whoever runs this server can tell you how to get one.'
    : 'Open the link that the server printed when it started. Or run `npx setting-base token` on the server, and paste the token here.';
}
