import type { BuiltInFeature } from '../../transport/feature';
import { Adoption } from './adoption';
import { StoredSettings } from './stored-settings';

/** The GraphQL operations on stored rows that things-factory's clients use, and the adoption of its tables. */
export const thingsFactoryFeature: BuiltInFeature = {
  providers: [StoredSettings, Adoption],
  graphqlProviders(types, { thingsFactory }) {
    // A host without GraphQL loads none of its packages.
    const { thingsFactoryResolvers } = require('./graphql.providers') as typeof import('./graphql.providers');
    return thingsFactory ? thingsFactoryResolvers(types) : [];
  },
};
