import type { Type } from '@nestjs/common';
import type { Operations } from '../../contract/operation';
import type { GraphqlOperationId, OperationId } from '../../contract/operations';
import type { Answer, GraphqlAnswer, GraphqlCall, OwnAnswer, RestCall } from './call';
import type { GraphqlTypes } from './graphql/graphql-types';

/** One of the module's own features. `module/features.ts` lists them. */
export interface BuiltInFeature {
  providers: Type[];
  api?: FeatureApi;
  /** For GraphQL operations that are not in the contract. It is called only where the host has GraphQL, so it can load that late. */
  graphqlProviders?(types: GraphqlTypes, options: GraphqlOptions): Type[];
}

export interface GraphqlOptions {
  thingsFactory: boolean;
}

export interface FeatureApi {
  operations: Operations;
  resolver?: Type;
  restHandlers: Type;
}

/** A feature's resolver has a method for each of its operations that GraphQL has. The method translates, and does nothing else. */
export type ResolverFor<Ops> = {
  [Id in keyof Ops & GraphqlOperationId]: (call: GraphqlCall<Id>) => Promise<GraphqlAnswer<Id>>;
};

export type RestHandlersFor<Ops> = {
  [Id in keyof Ops & OperationId]: (call: RestCall<Id>) => Promise<Answer<Id> | OwnAnswer>;
};

/** Ties a part of the contract to the classes that serve it. One class can be both, where the two APIs do not differ. */
export function api<Ops extends Operations>(
  operations: Ops,
  classes: { resolver: Type<ResolverFor<NoInfer<Ops>>>; restHandlers: Type<RestHandlersFor<NoInfer<Ops>>> },
): FeatureApi {
  return { operations, ...classes };
}
