import type { StandardSchemaV1 } from '@standard-schema/spec';
import { validate, type ValidationError } from 'class-validator';
import { type Schema, type SchemaBuilder, s as rules, type TypeOptions } from '../../rules';
import { isRecord } from '../../rules/objects';

type Class<T extends object = object> = new () => T;

interface ClassChecks {
  /** JSON that passes a class-validator class. The value is the plain JSON, not an instance. */
  json<T extends object>(check: Class<T>, options?: TypeOptions): Schema<Readonly<T>, 'optional'>;
}

/** Builds the type and the rules of a setting. */
export const s = {
  ...rules,
  json: (check?: StandardSchemaV1 | Class, options?: TypeOptions) =>
    rules.json((isClass(check) ? standardOf(check) : check) as StandardSchemaV1, options),
} as SchemaBuilder & ClassChecks;

/** Some libraries' schemas are functions too. */
function isClass(check: unknown): check is Class {
  return typeof check === 'function' && !('~standard' in check);
}

function standardOf(type: Class): StandardSchemaV1 {
  return {
    '~standard': {
      version: 1,
      vendor: 'class-validator',
      async validate(value) {
        if (!isRecord(value)) return { issues: [{ message: 'it must be a JSON object' }] };
        const options = { whitelist: true, forbidNonWhitelisted: true, forbidUnknownValues: true };
        const errors = await validate(instanceOf(type, value), options);
        return errors.length === 0 ? { value } : { issues: errors.flatMap((error) => issuesOf(error, [])) };
      },
    },
  };
}

/** Nested classes need class-transformer's `@Type`, so a host that has those has the package. */
function instanceOf(type: Class, value: object): object {
  let transformer: typeof import('class-transformer');
  try {
    transformer = require('class-transformer') as typeof transformer;
  } catch {
    return Object.defineProperties(new type(), Object.getOwnPropertyDescriptors(value));
  }
  return transformer.plainToInstance(type, value);
}

function issuesOf(error: ValidationError, above: string[]): StandardSchemaV1.Issue[] {
  const path = error.property === undefined ? above : [...above, error.property];
  return [
    ...Object.values(error.constraints ?? {}).map((message) => ({ message, path })),
    ...(error.children ?? []).flatMap((child) => issuesOf(child, path)),
  ];
}
