import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import type { DynamicModule } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import {
  type DocumentNode,
  type GraphQLSchema,
  NoSchemaIntrospectionCustomRule,
  specifiedRules,
  validate,
} from 'graphql';
import type { Environment } from './environment';
import { LargeExchanges, stringifyResult } from './large-exchanges';
import { queryLimits } from './query-limits';
import type { SubscribePayload } from './socket-messages';
import { type SocketContext, SocketServer } from './socket-server';

/** The standalone server's API, with the same limits over HTTP and over a WebSocket. */
export function graphqlModule(environment: Environment): DynamicModule {
  const { serverLimits, production } = environment;
  const parseOptions = { maxTokens: serverLimits.graphqlTokens };
  const limits = queryLimits(serverLimits);
  const rules = [...specifiedRules, limits, ...(production ? [NoSchemaIntrospectionCustomRule] : [])];
  const sockets = new SocketServer(environment.limits, parseOptions);
  const socket = {
    server: sockets.server,
    validate: (schema: GraphQLSchema, document: DocumentNode) => validate(schema, document, rules),
    onConnect: (context: SocketContext) => sockets.onConnect(context),
    onSubscribe: (context: SocketContext, _id: string, payload: SubscribePayload) =>
      sockets.onSubscribe(context, payload),
  };
  const module = GraphQLModule.forRoot<ApolloDriverConfig>({
    driver: ApolloDriver,
    autoSchemaFile: true,
    graphiql: false,
    introspection: !production,
    includeStacktraceInErrorResponses: false,
    parseOptions,
    stringifyResult,
    validationRules: [limits],
    subscriptions: { 'graphql-ws': socket },
  });
  return {
    ...module,
    providers: [...(module.providers ?? []), { provide: SocketServer, useValue: sockets }, LargeExchanges],
  };
}
