import type { Type } from '@nestjs/common';
import type { SettingModuleOptions } from '../../config/options.types';
import { ChangesResolver } from '../../features/events/events.resolver';
import { ContextResolver } from '../../features/form/form.resolver';
import { SuggestionsResolver } from '../../features/form/suggestions.resolver';
import { createHistoryResolver } from '../../features/history/history.resolver';
import { OverridesResolver } from '../../features/overrides/overrides.resolver';
import { Answers } from '../../features/things-factory/answers';
import { createSettingModels } from '../../features/things-factory/models';
import { createPrefixedTypes } from '../../features/things-factory/prefixed-types';
import { createStoredMutationsResolver } from '../../features/things-factory/stored-mutations.resolver';
import { createStoredQueriesResolver } from '../../features/things-factory/stored-queries.resolver';
import { TransferResolver } from '../../features/transfer/transfer.resolver';
import { EffectiveResolver } from '../../features/values/values.resolver';
import { ContextCopier } from './context-copier';
import { LongListsPlugin } from './long-lists.plugin';
import { OperationClaims } from './operation-claims';
import { ResponsePlugin } from './response.plugin';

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
