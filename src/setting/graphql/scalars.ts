import { GraphQLScalarType } from 'graphql';

/** graphql-js already reads literals and variables of a scalar that has no functions as plain JSON. */
export const SettingJson = new GraphQLScalarType({ name: 'SettingJson', description: 'Any JSON value.' });
