import { requiredNames, type Shape } from '../../../contract/shape';
import { isRecord, own } from '../../../rules/objects';
import { badRequest, quoted } from './bad-request';

const IS_TEXT: Check = ['text, in quotes', (value) => typeof value === 'string'];

type Check = [word: string, accepts: (value: unknown) => boolean];

const TYPES: Record<Exclude<Shape['type'], 'json' | 'bytes'>, Check> = {
  text: IS_TEXT,
  id: IS_TEXT,
  integer: ['a whole number', Number.isSafeInteger],
  time: ['a whole number', Number.isSafeInteger],
  number: ['a number', Number.isFinite],
  flag: ['true or false', (value) => typeof value === 'boolean'],
  list: ['a list', Array.isArray],
  object: ['an object', isRecord],
};

/** Checks a body's types and fields, as GraphQL does for its arguments. The write path then judges what the values say. */
export function checkBody(value: unknown, shape: Shape, path = ''): void {
  if (shape.type === 'json' || shape.type === 'bytes' || (value === null && shape.nullable)) return;
  const subject = path ? `"${path}"` : 'The body';
  const [word, accepts] = TYPES[shape.type];
  if (!accepts(value)) {
    const hint = path === 'value' ? ' Send JSON of the setting\'s type as "typedValue".' : '';
    throw badRequest(`${subject} must be ${word}.${hint}`);
  }
  const { items, fields, choices } = shape;
  if (choices && !choices.includes(value as string)) throw badRequest(`${subject} must be ${choices.join(' or ')}.`);
  if (items) for (const [index, item] of (value as unknown[]).entries()) checkBody(item, items, `${path}[${index}]`);
  if (!fields) return;

  for (const [name, part] of Object.entries(value as object)) {
    const known = own(fields, name);
    if (!known) {
      throw badRequest(`${subject} has the unknown field ${quoted(name)}. It takes ${Object.keys(fields).join(', ')}.`);
    }
    checkBody(part, known, path ? `${path}.${name}` : name);
  }
  const missing = requiredNames(fields).find((name) => !Object.hasOwn(value as object, name));
  if (missing) throw badRequest(`${subject} needs the field "${missing}".`);
}
