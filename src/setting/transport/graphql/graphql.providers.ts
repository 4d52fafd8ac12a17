import type { Type } from '@nestjs/common';
import type { SettingModuleOptions } from '../../config/options.types';
import type { BuiltInFeature, GraphqlOptions } from '../feature';
import { ContextCopier } from './context-copier';
import { contractResolver } from './contract-resolver';
import { GraphqlTypes } from './graphql-types';
import { LongListsPlugin } from './long-lists.plugin';
import { OperationClaims } from './operation-claims';
import { ResponsePlugin } from './response.plugin';

/** Nest keeps every decorated class for the life of the process, so the classes for each choice of options are made once. */
const made = new Map<string, Type[]>();

export function graphqlProviders(features: readonly BuiltInFeature[], option: SettingModuleOptions['graphql']): Type[] {
  const { typePrefix, thingsFactory = true } = (typeof option === 'object' && option) || {};
  const prefix = typePrefix || '';
  if (!/^([A-Za-z]\w*)?$/.test(prefix)) {
    throw new Error(
      `graphql.typePrefix must start with a letter and hold letters, digits and _ only, not "${prefix}".`,
    );
  }
  if (typeof thingsFactory !== 'boolean') throw new Error('graphql.thingsFactory must be true or false.');
  const key = `${prefix} ${thingsFactory}`;
  const resolvers = made.get(key) ?? makeResolvers(features, new GraphqlTypes(prefix), { thingsFactory });
  made.set(key, resolvers);
  return [ContextCopier, OperationClaims, ResponsePlugin, LongListsPlugin, ...resolvers];
}

function makeResolvers(features: readonly BuiltInFeature[], types: GraphqlTypes, options: GraphqlOptions): Type[] {
  return features.flatMap((feature) => [
    ...(feature.api?.resolver ? [contractResolver(feature.api.resolver, feature.api.operations, types)] : []),
    ...(feature.graphqlProviders?.(types, options) ?? []),
  ]);
}
