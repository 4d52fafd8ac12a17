import type { Type } from '@nestjs/common';
import type { SettingModuleOptions } from '../core/options.types';
import { Answers } from './answers';
import { ChangesResolver } from './changes.resolver';
import { ContextCopier } from './context-copier';
import { ContextResolver } from './context.resolver';
import { EffectiveResolver } from './effective.resolver';
import { createHistoryResolver } from './history.resolver';
import { LongListsPlugin } from './long-lists.plugin';
import { OperationClaims } from './operation-claims';
import { OverridesResolver } from './overrides.resolver';
import { createPrefixedTypes } from './prefixed-types';
import { ResponsePlugin } from './response.plugin';
import { createSettingModels } from './setting.models';
import { createStoredMutationsResolver } from './stored-mutations.resolver';
import { createStoredQueriesResolver } from './stored-queries.resolver';
import { SuggestionsResolver } from './suggestions.resolver';
import { TransferResolver } from './transfer.resolver';

interface Providers {
  own: Type[];
  thingsFactory: Type[];
}

/** Nest keeps every decorated class for the life of the process, so each prefix gets its classes once. */
const byPrefix = new Map<string, Providers>();

export function graphqlProviders(option: SettingModuleOptions['graphql']): Type[] {
  const { typePrefix, thingsFactory = true } = (typeof option === 'object' && option) || {};
  const prefix = typePrefix || '';
  if (!/^([A-Za-z]\w*)?$/.test(prefix)) {
    throw new Error(
      `graphql.typePrefix must start with a letter and hold letters, digits and _ only, not "${prefix}".`,
    );
  }
  if (typeof thingsFactory !== 'boolean') throw new Error('graphql.thingsFactory must be true or false.');
  const providers = byPrefix.get(prefix) ?? create(prefix);
  byPrefix.set(prefix, providers);
  return [...(thingsFactory ? providers.thingsFactory : []), ...providers.own];
}

function create(prefix: string): Providers {
  const types = createPrefixedTypes(prefix);
  const models = createSettingModels(types);
  return {
    thingsFactory: [Answers, createStoredQueriesResolver(types, models), createStoredMutationsResolver(types, models)],
    own: [
      ContextCopier,
      OperationClaims,
      ResponsePlugin,
      LongListsPlugin,
      EffectiveResolver,
      OverridesResolver,
      SuggestionsResolver,
      ContextResolver,
      ChangesResolver,
      createHistoryResolver(types),
      TransferResolver,
    ],
  };
}
