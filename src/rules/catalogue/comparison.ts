import { compareDates, dayInZone, toInstant, isDay, isTime } from '../dates';
import { valueKey } from '../identity';
import type { Bound } from '../schema-data';
import { compareMeasures, MEASURED_TYPES, toMeasure, measureBound, measureVariant } from './measure';
import { isFixedDate, readBound } from './params';
import { isEmpty, type RuleSpec, type RuleSpecs, type Surroundings } from './rule-spec';

type Holds = (order: number) => boolean;

type Ordered = { other: string; literal?: boolean };
type Dated = { date: string; literal?: boolean };
type Period = { from: string; to: string; literal?: boolean };

/** The rule passes if the other value is empty or not of its type, because there is then nothing to compare with. */
function holdsInOrder(value: unknown, { other, literal }: Ordered, holds: Holds, around: Surroundings): boolean {
  const { schema } = around;
  const compared = literal ? readBound(other, schema) : around.other(other);
  if (isEmpty(compared)) return true;
  const order = compareMeasures(
    toMeasure(schema, value),
    literal ? measureBound(schema, compared as Bound) : toMeasure(around.schemaOf(other) ?? schema, compared),
  );
  return Number.isNaN(order) || holds(order);
}

const ordered = (holds: Holds): RuleSpec => ({
  params: { other: 'comparand' },
  types: MEASURED_TYPES,
  literalIn: ({ other }: Ordered, schema) => (readBound(other, schema) === undefined ? undefined : other),
  others: ({ other, literal }: Ordered) => (literal ? [] : [other]),
  passes: (value, rule: Ordered, around) => holdsInOrder(value, rule, holds, around),
  variant: ({ literal }: Ordered, schema) => (literal || schema.type === 'time' ? measureVariant(schema) : undefined),
});

const isName = (date: string, literal: boolean | undefined): boolean =>
  !isFixedDate(date) && !(literal && date === 'now');

function holdsAgainst(value: string | Date, { date, literal }: Dated, holds: Holds, around: Surroundings): boolean {
  const now = date === 'today' || date === 'now' ? around.now() : undefined;
  const given = isName(date, literal)
    ? around.other(date)
    : date === 'today'
      ? now && dayInZone(now, around.timezone)
      : (now ?? date);
  const compared = isDay(given) ? given : toInstant(given);
  return compared === undefined || holds(compareDates(value, compared, around.timezone));
}

const dated = (holds: Holds): RuleSpec => ({
  params: { date: 'date' },
  types: ['date', 'datetime', 'time'],
  literalIn: ({ date }: Dated, { type }) => ((type === 'time' ? isTime(date) : date === 'now') ? date : undefined),
  others: ({ date, literal }: Dated) => (literal || isFixedDate(date) ? [] : [date]),
  passes: (value, rule: Dated, around) =>
    around.schema.type === 'time'
      ? holdsInOrder(value, { other: rule.date, literal: rule.literal }, holds, around)
      : holdsAgainst(value, rule, holds, around),
});

function equalsOther(value: unknown, name: string, around: Surroundings): boolean {
  const [{ schema }, other, ofOther] = [around, around.other(name), around.schemaOf(name)];
  const withDecimal =
    [schema.type, ofOther?.type].includes('decimal') && [value, other].some((each) => typeof each === 'number');
  return withDecimal
    ? compareMeasures(toMeasure(schema, value), toMeasure(ofOther ?? schema, other)) === 0
    : valueKey(schema, value) === valueKey(schema, other);
}

const equal = (wanted: boolean): RuleSpec => ({
  params: { other: 'name' },
  others: ({ other }: { other: string }) => [other],
  passes: (value, { other }: { other: string }, around) => equalsOther(value, other, around) === wanted,
});

const above: Holds = (order) => order > 0;
const atLeast: Holds = (order) => order >= 0;
const below: Holds = (order) => order < 0;
const atMost: Holds = (order) => order <= 0;

export const confirmationKey = (key: string | undefined): string => `${key}_confirmation`;

export const COMPARISON: RuleSpecs = {
  GT: ordered(above),
  GTE: ordered(atLeast),
  LT: ordered(below),
  LTE: ordered(atMost),
  SAME: equal(true),
  DIFFERENT: equal(false),
  CONFIRMED: {
    others: (_, key) => [confirmationKey(key)],
    passes: (value, _, around) => equalsOther(value, confirmationKey(around.key), around),
  },
  BEFORE: dated(below),
  AFTER: dated(above),
  BEFORE_OR_EQUAL: dated(atMost),
  AFTER_OR_EQUAL: dated(atLeast),
  DATE_EQUALS: dated((order) => order === 0),
  DATE_BETWEEN: {
    params: { from: 'date', to: 'date' },
    types: ['date', 'datetime'],
    literalIn: ({ from, to }: Period) => [from, to].find((date) => date === 'now'),
    others: ({ from, to, literal }: Period) => [from, to].filter((date) => isName(date, literal)),
    passes: (value, { from, to, literal }: Period, around) =>
      holdsAgainst(value, { date: from, literal }, atLeast, around) &&
      holdsAgainst(value, { date: to, literal }, atMost, around),
  },
};
