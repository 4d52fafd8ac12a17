import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import type { DynamicModule } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import {
  type DocumentNode,
  type GraphQLError,
  type GraphQLSchema,
  NoSchemaIntrospectionCustomRule,
  parse,
  specifiedRules,
  validate,
} from 'graphql';
import { WebSocketServer } from 'ws';
import type { Environment } from './environment';
import { LargeExchanges, stringifyResult } from './large-exchanges';
import { queryLimits } from './query-limits';

/** The standalone server's API, with the same limits over HTTP and over a WebSocket. */
export function graphqlModule({ limits: { bodyBytes }, serverLimits, production }: Environment): DynamicModule {
  const parseOptions = { maxTokens: serverLimits.graphqlTokens };
  const limits = queryLimits(serverLimits);
  const rules = [...specifiedRules, limits, ...(production ? [NoSchemaIntrospectionCustomRule] : [])];
  const socket = {
    server: new WebSocketServer({ noServer: true, path: '/graphql', maxPayload: bodyBytes }),
    validate: (schema: GraphQLSchema, document: DocumentNode) => validate(schema, document, rules),
    onSubscribe(_context: unknown, _id: string, { query }: { query: string }): GraphQLError[] | undefined {
      try {
        return void parse(query, parseOptions);
      } catch (error) {
        return [error as GraphQLError];
      }
    },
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
  return { ...module, providers: [...(module.providers ?? []), LargeExchanges] };
}
