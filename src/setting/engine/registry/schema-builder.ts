import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type Schema, type SchemaBuilder, s as rules, type TypeOptions } from '../../../rules';
import { type Class, classCheck } from './class-check';

interface ClassChecks {
  /** JSON that passes a class-validator class as it is written. The value is the plain JSON, not an instance. */
  json<T extends object>(check: Class<T>, options?: TypeOptions): Schema<Readonly<T>, 'optional'>;
}

/** Builds the type and the rules of a setting. */
export const s = {
  ...rules,
  json: (check?: StandardSchemaV1 | Class, options?: TypeOptions) =>
    rules.json((isClass(check) ? classCheck(check) : check) as StandardSchemaV1, options),
} as SchemaBuilder & ClassChecks;

/** Some libraries' schemas are functions too. */
function isClass(check: unknown): check is Class {
  return typeof check === 'function' && !('~standard' in check);
}
