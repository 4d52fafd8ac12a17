import { own } from '../objects';
import type { FindSchema, SchemaData } from '../schema-data';
import { findConflict } from './conflicts';
import { canEqual, possibleValues } from './possible-values';

/** Something in a declaration that is allowed, and cannot be what its author meant. */
export interface Doubt {
  path: string[];
  message: string;
  /** The sibling or other setting that the message tells of. */
  other?: string;
}

const CONDITIONS: Readonly<Record<string, string>> = {
  REQUIRED_IF: 'is required when',
  REQUIRED_UNLESS: 'is required unless',
  PROHIBITED_IF: 'must be empty when',
};

/** Finds likely mistakes in a schema. It covers only simple cases, and reports nothing that it is not sure of. */
export function doubtsAbout(schema: SchemaData, name: string, find: FindSchema, path: string[] = []): Doubt[] {
  const doubts: Doubt[] = [];
  const place = [name, ...path].join('.');
  const doubt = (message: string, other?: string): unknown => doubts.push({ path, other, message });
  for (const rule of schema.rules.filter(({ code }) => Object.hasOwn(CONDITIONS, code))) {
    const other = rule.other as string;
    const target = find(other) as SchemaData;
    for (const value of (rule.values as string[]).filter((text) => !canEqual(target, text))) {
      const choices = possibleValues(target)?.filter((text) => canEqual(target, text));
      const hint = choices?.length ? ` It can be ${choices.slice(0, 20).join(', ')}.` : '';
      doubt(`${place} ${CONDITIONS[rule.code]} ${other} is "${value}", which ${other} can never be.${hint}`, other);
    }
  }
  const comparesLength = schema.rules.some(
    ({ code, literal, other }) => literal && /^[GL]TE?$/.test(code) && other === '0',
  );
  if (schema.type === 'text' && comparesLength)
    doubt(`${place} is text, so its length is compared with 0. If it is a number, give it that type.`);
  const conflict = findConflict(schema, path.at(-1) ?? name, find);
  if (conflict) doubt(`No value of ${place} can pass its rules: ${conflict.reason}.`, conflict.other);

  const { items, properties = {} } = schema;
  if (items) doubts.push(...doubtsAbout(items, name, () => undefined, [...path, '*']));
  for (const [key, part] of Object.entries(properties)) {
    doubts.push(...doubtsAbout(part, name, (sibling) => own(properties, sibling), [...path, key]));
  }
  return doubts;
}
