import { isAmong } from '../identity';
import type { SchemaData } from '../schema-data';
import { measureSize } from './measure';
import { isEmpty, type RuleSpec, type RuleSpecs } from './rule-spec';

/** A marker checks nothing itself. `Evaluation` only asks whether a schema has it. */
const marker: RuleSpec = { passes: () => true };

/** With no box ticked, a multi-select has not been filled in. */
const isSet = (value: unknown, schema: SchemaData | undefined): boolean =>
  !isEmpty(value) && !(schema?.type === 'multiselect' && measureSize(value) === 0);

const requiredWhen = (applies: (set: boolean[]) => boolean): RuleSpec => ({
  params: { others: 'names' },
  presence: true,
  others: ({ others }: { others: string[] }) => others,
  passes: (value, { others }: { others: string[] }, around) =>
    isSet(value, around.schema) || !applies(others.map((name) => isSet(around.other(name), around.schemaOf(name)))),
});

const isLeftEmpty = (value: unknown, schema: SchemaData): boolean =>
  typeof value === 'string' ? value.trim() === '' : !isSet(value, schema);

/** A multi-select matches if any of its chosen values does. */
function hasOneOf(schema: SchemaData | undefined, actual: unknown, values: string[]): boolean {
  if (isEmpty(actual)) return false;
  if (schema?.type === 'multiselect' && Array.isArray(actual)) return actual.some((item) => values.includes(item));
  // A duration is given with its unit or, as code has it, in milliseconds.
  return values.includes(String(actual)) || isAmong(schema, actual, values);
}

/** `holds` tells whether the other setting or property has one of the rule's values. */
const conditional = (passes: (value: unknown, holds: boolean, schema: SchemaData) => boolean): RuleSpec => ({
  params: { other: 'name', values: 'texts' },
  presence: true,
  others: ({ other }: { other: string }) => [other],
  passes: (value, { other, values }: { other: string; values: string[] }, around) =>
    passes(value, hasOneOf(around.schemaOf(other), around.other(other), values), around.schema),
});

export const PRESENCE: RuleSpecs = {
  REQUIRED: { presence: true, passes: (value, _, { schema }) => isSet(value, schema) },
  NULLABLE: marker,
  SOMETIMES: marker,
  PROHIBITED: { presence: true, passes: (value, _, { schema }) => isLeftEmpty(value, schema) },
  REQUIRED_IF: conditional((value, holds, schema) => !holds || isSet(value, schema)),
  REQUIRED_UNLESS: conditional((value, holds, schema) => holds || isSet(value, schema)),
  PROHIBITED_IF: conditional((value, holds, schema) => !holds || isLeftEmpty(value, schema)),
  REQUIRED_WITH: requiredWhen((set) => set.includes(true)),
  REQUIRED_WITH_ALL: requiredWhen((set) => !set.includes(false)),
  REQUIRED_WITHOUT: requiredWhen((set) => set.includes(false)),
  REQUIRED_WITHOUT_ALL: requiredWhen((set) => !set.includes(true)),
};
