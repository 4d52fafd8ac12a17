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

export const PRESENCE: RuleSpecs = {
  REQUIRED: { presence: true, passes: (value) => !isEmpty(value) },
  NULLABLE: marker,
  SOMETIMES: marker,
  PROHIBITED: {
    presence: true,
    passes: (value: unknown) => (typeof value === 'string' ? value.trim() === '' : isEmpty(value)),
  },
  REQUIRED_IF: {
    params: { other: 'name', values: 'texts' },
    presence: true,
    others: ({ other }: { other: string }) => [other],
    passes(value, { other, values }: { other: string; values: string[] }, around) {
      const actual = around.other(other) as string | number | boolean | undefined;
      return !isEmpty(value) || isEmpty(actual) || !values.includes(String(actual));
    },
  },
  REQUIRED_WITH: requiredWhen((set) => set.includes(true)),
  REQUIRED_WITH_ALL: requiredWhen((set) => !set.includes(false)),
  REQUIRED_WITHOUT: requiredWhen((set) => set.includes(false)),
  REQUIRED_WITHOUT_ALL: requiredWhen((set) => !set.includes(true)),
};
