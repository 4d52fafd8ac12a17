import type { Type } from '@nestjs/common';
import type { GraphqlTypes } from '../../transport/graphql/graphql-types';
import { Answers } from './answers';
import { createStoredMutationsResolver } from './stored-mutations.resolver';
import { createStoredQueriesResolver } from './stored-queries.resolver';

export function thingsFactoryResolvers(types: GraphqlTypes): Type[] {
  return [Answers, createStoredQueriesResolver(types), createStoredMutationsResolver(types)];
}
