import { compareDates, instantOf, isDay } from '../dates';
import { identityOf } from '../identity';
import { compareMeasures, MEASURED_TYPES, measureOf } from './measure';
import { isFixedDate } from './params';
import { isEmpty, type RuleSpec, type RuleSpecs, type Surroundings } from './rule-spec';

type Holds = (order: number) => boolean;

const others = ({ other }: { other: string }): string[] => [other];

/** An other value that is empty, or not of its type, leaves nothing to compare with. */
const ordered = (holds: Holds): RuleSpec => ({
  params: { other: 'name' },
  types: MEASURED_TYPES,
  others,
  passes(value, { other }: { other: string }, around) {
    const compared = around.other(other);
    const measure = isEmpty(compared) ? NaN : measureOf(around.schemaOf(other) ?? around.schema, compared);
    const order = compareMeasures(measureOf(around.schema, value), measure);
    return Number.isNaN(order) || holds(order);
  },
  variant: (_, { type }) => (type === 'time' ? type : undefined),
});

function holdsAgainst(value: string | Date, date: string, holds: Holds, around: Surroundings): boolean {
  const given = date === 'today' ? around.today() : isFixedDate(date) ? date : around.other(date);
  const compared = isDay(given) ? given : instantOf(given);
  return compared === undefined || holds(compareDates(value, compared, around.timezone));
}

const dated = (holds: Holds): RuleSpec => ({
  params: { date: 'date' },
  types: ['date', 'datetime'],
  others: ({ date }: { date: string }) => (isFixedDate(date) ? [] : [date]),
  passes: (value, { date }: { date: string }, around) => holdsAgainst(value, date, holds, around),
});

function equalsOther(value: unknown, name: string, around: Surroundings): boolean {
  return identityOf(around.schema, value) === identityOf(around.schema, around.other(name));
}

const above: Holds = (order) => order > 0;
const atLeast: Holds = (order) => order >= 0;
const below: Holds = (order) => order < 0;
const atMost: Holds = (order) => order <= 0;

export const confirmationOf = (key: string | undefined): string => `${key}_confirmation`;

export const COMPARISON: RuleSpecs = {
  GT: ordered(above),
  GTE: ordered(atLeast),
  LT: ordered(below),
  LTE: ordered(atMost),
  SAME: {
    params: { other: 'name' },
    others,
    passes: (value, { other }: { other: string }, around) => equalsOther(value, other, around),
  },
  DIFFERENT: {
    params: { other: 'name' },
    others,
    passes: (value, { other }: { other: string }, around) => !equalsOther(value, other, around),
  },
  CONFIRMED: {
    others: (_, key) => [confirmationOf(key)],
    passes: (value, _, around) => equalsOther(value, confirmationOf(around.key), around),
  },
  BEFORE: dated(below),
  AFTER: dated(above),
  BEFORE_OR_EQUAL: dated(atMost),
  AFTER_OR_EQUAL: dated(atLeast),
  DATE_EQUALS: dated((order) => order === 0),
  DATE_BETWEEN: {
    params: { from: 'date', to: 'date' },
    types: ['date', 'datetime'],
    others: ({ from, to }: { from: string; to: string }) => [from, to].filter((date) => !isFixedDate(date)),
    passes: (value, { from, to }: { from: string; to: string }, around) =>
      holdsAgainst(value, from, atLeast, around) && holdsAgainst(value, to, atMost, around),
  },
};
