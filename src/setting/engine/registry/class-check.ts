// A class-validator class as a Standard Schema.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { validate, type ValidationError } from 'class-validator';
import type { RuleIssue } from '../../../rules';
import { isRecord, own } from '../../../rules/objects';

export type Class<T extends object = object> = new () => T;

/** Ends the message of a value that the class accepts only with its conversions and initial values. */
const AS_WRITTEN = ' (the value is stored as it is written, and nothing is converted or filled in)';

/** The value must pass twice: as class-transformer makes it, and as it is written. The second check is needed because code reads the written form. */
export function classCheck(type: Class): StandardSchemaV1 {
  return {
    '~standard': {
      version: 1,
      vendor: 'class-validator',
      async validate(value) {
        if (!isRecord(value)) return { issues: [{ message: 'it must be a JSON object' }] };
        // A copy, as class-transformer deletes a discriminator from its input.
        const transformed = toInstance(type, structuredClone(value));
        const errors = await validate(transformed, {
          whitelist: true,
          forbidNonWhitelisted: true,
          forbidUnknownValues: true,
        });
        if (errors.length > 0) return { issues: toIssues(errors, '') };
        const faults = await validate(asWritten(value, transformed) as object, { forbidUnknownValues: true });
        return faults.length > 0 ? { issues: toIssues(faults, AS_WRITTEN) } : { value };
      },
    },
  };
}

/** Whether the issue is about a value that passes once it is transformed. Earlier releases accepted such values. */
export function needsTransformation({ code, message }: RuleIssue): boolean {
  return code === 'SCHEMA' && message.endsWith(AS_WRITTEN);
}

/** Nested classes need class-transformer's `@Type`, so a host that has nested classes has that package. */
function toInstance(type: Class, value: object): object {
  let transformer: typeof import('class-transformer');
  try {
    transformer = require('class-transformer') as typeof transformer;
  } catch {
    return Object.defineProperties(new type(), Object.getOwnPropertyDescriptors(value));
  }
  return transformer.plainToInstance(type, value);
}

/** The written value, with each object given the class that it has in the transformed value. No constructor runs. */
function asWritten(written: unknown, transformed: unknown): unknown {
  if (Array.isArray(written))
    return written.map((item, n) => asWritten(item, Array.isArray(transformed) ? transformed[n] : undefined));
  if (!isRecord(written) || !isRecord(transformed) || transformed instanceof Map) return written;

  // `@ValidateNested` skips a missing object, even where the class promises one. So a missing object becomes null, which fails unless it is `@IsOptional`.
  const missing = Object.keys(transformed).filter((key) => !Object.hasOwn(written, key) && isObject(transformed[key]));
  const entries = Object.entries(written)
    // class-validator finds the class through `constructor`, so a written key of that name must not hide it.
    .filter(([key]) => key !== 'constructor')
    .map(([key, part]) => [key, asWritten(part, own(transformed, key))]);
  const properties = Object.fromEntries([...missing.map((key) => [key, null]), ...entries]) as object;
  return Object.create(Object.getPrototypeOf(transformed) as object, Object.getOwnPropertyDescriptors(properties));
}

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;

function toIssues(errors: readonly ValidationError[], ending: string, above: string[] = []): StandardSchemaV1.Issue[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = property === undefined ? above : [...above, property];
    const here = Object.values(constraints).map((message) => ({ message: message + ending, path }));
    return [...here, ...toIssues(children, ending, path)];
  });
}
