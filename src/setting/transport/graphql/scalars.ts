import type { FieldMiddleware } from '@nestjs/graphql';
import { GraphQLScalarType } from 'graphql';

/** graphql-js already reads literals and variables of a scalar that has no functions as plain JSON. */
export const SettingJson = new GraphQLScalarType({ name: 'SettingJson', description: 'Any JSON value.' });

/**
 * For a field whose JSON may have any keys. Its resolver gives it as text, and this parses it after the host's interceptors
 * have run: `ClassSerializerInterceptor` drops the keys `constructor` and `__proto__`.
 */
export const fromJsonText: FieldMiddleware = async (_, next) => {
  const text = (await next()) as string | undefined;
  return text === undefined ? null : (JSON.parse(text) as unknown);
};
