import type { Type } from '@nestjs/common';
import type { GraphqlTypes } from '../../transport/graphql/graphql-types';
import { Answers } from './answers';
import { createSettingModels } from './models';
import { createPrefixedTypes } from './prefixed-types';
import { createStoredMutationsResolver } from './stored-mutations.resolver';
import { createStoredQueriesResolver } from './stored-queries.resolver';

export function thingsFactoryResolvers(types: GraphqlTypes): Type[] {
  const [inputs, models] = [createPrefixedTypes(types.prefix), createSettingModels(types)];
  return [Answers, createStoredQueriesResolver(inputs, models), createStoredMutationsResolver(inputs, models)];
}
