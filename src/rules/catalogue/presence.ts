import { isAmong } from '../identity';
import type { SchemaData } from '../schema-data';
import { isEmpty, type RuleSpec, type RuleSpecs } from './rule-spec';

/** The evaluation itself gives these their meaning. */
const marker: RuleSpec = { passes: () => true };

const requiredWhen = (applies: (set: boolean[]) => boolean): RuleSpec => ({
  params: { others: 'names' },
  presence: true,
  others: ({ others }: { others: string[] }) => others,
  passes: (value, { others }: { others: string[] }, around) =>
    !isEmpty(value) || !applies(others.map((name) => !isEmpty(around.other(name)))),
});

const isLeftEmpty = (value: unknown): boolean => (typeof value === 'string' ? value.trim() === '' : isEmpty(value));

/** A multi-select has each of its choices. */
function hasOneOf(schema: SchemaData | undefined, actual: unknown, values: string[]): boolean {
  if (isEmpty(actual)) return false;
  if (schema?.type === 'multiselect' && Array.isArray(actual)) return actual.some((item) => values.includes(item));
  return isAmong(schema, schema?.type === 'duration' ? actual : String(actual), values);
}

/** `holds` is whether the other has one of the rule's values. */
const conditional = (passes: (value: unknown, holds: boolean) => boolean): RuleSpec => ({
  params: { other: 'name', values: 'texts' },
  presence: true,
  others: ({ other }: { other: string }) => [other],
  passes: (value, { other, values }: { other: string; values: string[] }, around) =>
    passes(value, hasOneOf(around.schemaOf(other), around.other(other), values)),
});

export const PRESENCE: RuleSpecs = {
  REQUIRED: { presence: true, passes: (value) => !isEmpty(value) },
  NULLABLE: marker,
  SOMETIMES: marker,
  PROHIBITED: { presence: true, passes: isLeftEmpty },
  REQUIRED_IF: conditional((value, holds) => !holds || !isEmpty(value)),
  REQUIRED_UNLESS: conditional((value, holds) => holds || !isEmpty(value)),
  PROHIBITED_IF: conditional((value, holds) => !holds || isLeftEmpty(value)),
  REQUIRED_WITH: requiredWhen((set) => set.includes(true)),
  REQUIRED_WITH_ALL: requiredWhen((set) => !set.includes(false)),
  REQUIRED_WITHOUT: requiredWhen((set) => set.includes(false)),
  REQUIRED_WITHOUT_ALL: requiredWhen((set) => !set.includes(true)),
};
