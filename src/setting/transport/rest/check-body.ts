import { isRecord, own } from '../../../rules/objects';
import { badRequest, quoted } from './bad-request';
import type { JsonSchema } from './openapi/json-schema';

const TYPES: Record<NonNullable<JsonSchema['type']>, [word: string, accepts: (value: unknown) => boolean]> = {
  string: ['text, in quotes', (value) => typeof value === 'string'],
  integer: ['a whole number', Number.isSafeInteger],
  number: ['a number', Number.isFinite],
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  array: ['a list', Array.isArray],
  object: ['an object', isRecord],
};

/** Does for a body what GraphQL does for its arguments. What the values say is for the write path to judge. */
export function checkBody(value: unknown, schema: JsonSchema, path = ''): void {
  if (!schema.type || (value === null && schema.nullable)) return;
  const subject = path ? `"${path}"` : 'The body';
  const [word, accepts] = TYPES[schema.type];
  if (!accepts(value)) {
    const hint = path === 'value' ? ' Send JSON of the setting\'s type as "typedValue".' : '';
    throw badRequest(`${subject} must be ${word}.${hint}`);
  }
  const { items, properties, required = [] } = schema;
  if (items) for (const [index, item] of (value as unknown[]).entries()) checkBody(item, items, `${path}[${index}]`);
  if (!properties) return;

  for (const [name, part] of Object.entries(value as object)) {
    const known = own(properties, name);
    if (!known) {
      throw badRequest(
        `${subject} has the unknown field ${quoted(name)}. It takes ${Object.keys(properties).join(', ')}.`,
      );
    }
    checkBody(part, known, path ? `${path}.${name}` : name);
  }
  const missing = required.find((name) => !Object.hasOwn(value as object, name));
  if (missing) throw badRequest(`${subject} needs the field "${missing}".`);
}
