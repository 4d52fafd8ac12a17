import { allowedSchemes } from '../catalogue/format';
import { COUNTED_TYPES } from '../catalogue/measure';
import { compareDates, dayInZone, toInstant, isDay } from '../dates';
import type { FindSchema, RuleData, SchemaData } from '../schema-data';
import { possibleValues, checkAlone } from './possible-values';
import { blockingRules, type Range, allowedRange } from './size-range';

const FORMATS = ['EMAIL', 'URL', 'UUID', 'IP', 'IPV4', 'IPV6', 'MAC_ADDRESS', 'TIMEZONE', 'DIGITS', 'ALPHA'];
/** The only pairs of formats that some text fits. */
const OVERLAPS = ['IP IPV4', 'IP IPV6', 'IP MAC_ADDRESS', 'IPV6 MAC_ADDRESS', 'TIMEZONE ALPHA'];
const EXCLUSIVE: readonly (readonly [string, string])[] = [
  ['REQUIRED', 'PROHIBITED'],
  ...FORMATS.flatMap((a, n) => FORMATS.slice(n + 1).map((b) => [a, b] as const)).filter(
    (pair) => !OVERLAPS.includes(pair.join(' ')),
  ),
];

/** Which outcomes of a comparison with the other value each rule lets pass. */
const ORDERS: Readonly<Record<string, string>> = {
  GT: '>',
  GTE: '>=',
  LT: '<',
  LTE: '<=',
  SAME: '=',
  AFTER: '>',
  AFTER_OR_EQUAL: '>=',
  BEFORE: '<',
  BEFORE_OR_EQUAL: '<=',
  DATE_EQUALS: '=',
};

interface Conflict {
  reason: string;
  other?: string;
}

/** Tells why no value can pass the rules. Returns undefined if it finds no conflict. */
export function findConflict(schema: SchemaData, key: string, find: FindSchema): Conflict | undefined {
  const rules = blockingRules(schema);
  const has = (code: string): boolean => rules.some((rule) => rule.code === code);
  const pair = EXCLUSIVE.find(([a, b]) => has(a) && has(b));
  if (pair) return { reason: `${pair.join(' and ').toLowerCase()} exclude each other` };
  const reason = emptyRange(schema, rules) ?? emptyDates(rules) ?? excludedAffixes(rules);
  if (reason) return { reason };

  const candidates = has('PROHIBITED') ? undefined : possibleValues(schema);
  if (candidates?.every((text) => !checkAlone(schema, text).valid)) {
    return { reason: `they refuse each of ${candidates.slice(0, 20).join(', ')}` };
  }
  return conflictWithOthers(schema, key, find);
}

/** The value of one parameter in each rule that has the code. */
const paramValues = <T>(rules: RuleData[], code: string, param: string): T[] =>
  rules.filter((rule) => rule.code === code).map((rule) => rule[param] as T);

function emptyRange(schema: SchemaData, rules: RuleData[]): string | undefined {
  const measured = schema.type === 'text' ? 'its length' : COUNTED_TYPES.includes(schema.type) ? 'its count' : 'it';
  const ranges: [string, Range][] = [[measured, allowedRange(schema)]];
  for (const side of ['WIDTH', 'HEIGHT']) {
    const min = Math.max(...paramValues<number>(rules, `MIN${side}`, 'min'));
    const max = Math.min(...paramValues<number>(rules, `MAX${side}`, 'max'));
    ranges.push([`its ${side.toLowerCase()}`, { min, max }]);
  }
  const [what, range] = ranges.find(([, { min, max }]) => min > max) ?? [];
  if (range && (schema.type === 'time' || schema.type === 'duration')) return 'its least value is above its greatest';
  return range && `${what} would have to be at least ${range.min} and at most ${range.max}`;
}

function emptyDates(rules: RuleData[]): string | undefined {
  const bound = (date: unknown, order = ''): { date: unknown; order: string } => ({ date, order });
  const bounds = rules.flatMap(({ code, date, from, to }) =>
    code === 'DATE_BETWEEN' ? [bound(from, '>='), bound(to, '<=')] : bound(date, ORDERS[code]),
  );
  for (const low of bounds.filter(({ order }) => !order.includes('<'))) {
    for (const high of bounds.filter(({ order }) => !order.includes('>'))) {
      // A day is never compared with a moment here, as that takes the domain's zone, which is not known.
      const dates = [low.date, high.date].map((date) => (date === 'today' ? dayInZone(new Date()) : date));
      const [a, b] = dates.map((date) => (dates.every(isDay) ? (date as string) : toInstant(date)));
      if (!a || !b || low === high) continue;
      const order = compareDates(a, b, undefined);
      if (order > 0 || (order === 0 && !(low.order.includes('=') && high.order.includes('=')))) {
        return `no date is ${low.order === '>' ? 'after' : 'from'} ${String(low.date)} and ${high.order === '<' ? 'before' : 'until'} ${String(high.date)}`;
      }
    }
  }
  return undefined;
}

function excludedAffixes(rules: RuleData[]): string | undefined {
  const valuesOf = (code: string): string[][] => paramValues(rules, code, 'values');
  for (const side of ['START', 'END']) {
    const method = side === 'START' ? 'startsWith' : 'endsWith';
    const banned = valuesOf(`DOESNT_${side}_WITH`).flat();
    const lists = valuesOf(`${side}S_WITH`);
    const wanted = lists.find((texts) => texts.every((text) => banned.some((part) => text[method](part))));
    if (wanted) return `it must and may not ${side.toLowerCase()} with ${wanted.join(', ')}`;

    for (const rule of rules.filter(({ code }) => side === 'START' && code === 'URL'))
      lists.push(allowedSchemes(rule as object).map((scheme) => `${scheme}://`));
    const agree = (a: string, b: string): boolean => a.toLowerCase()[method](b.toLowerCase());
    const apart = lists.find((one) =>
      lists.some((other) => !one.some((a) => other.some((b) => agree(a, b) || agree(b, a)))),
    );
    if (apart) return `it cannot ${side.toLowerCase()} with ${apart.join(', ')} and with what another rule asks`;
  }
  return undefined;
}

/** Finds a sibling or a setting whose rules or range contradict this schema's comparison with it, as when each must be greater than the other. */
function conflictWithOthers(schema: SchemaData, key: string, find: FindSchema): Conflict | undefined {
  const against = (from: SchemaData, name: string): RuleData[] =>
    blockingRules(from).filter((rule) => !rule.literal && (rule.other ?? rule.date) === name);
  for (const other of new Set(blockingRules(schema).map((rule) => (rule.other ?? rule.date) as string))) {
    const target = other === undefined ? undefined : find(other);
    if (!target) continue;
    const [mine, theirs] = [against(schema, other), against(target, key)];
    const [a, b] = [allowedRange(schema), allowedRange(target)];
    const possible = { '<': a.min < b.max, '=': a.min <= b.max && b.min <= a.max, '>': a.max > b.min };
    const allows = (rules: RuleData[], order: string): boolean =>
      rules.every(({ code }) => ORDERS[code]?.includes(order) ?? true);
    const some = (['<', '=', '>'] as const).some(
      (order, n) => possible[order] && allows(mine, order) && allows(theirs, '>=<'.charAt(n)),
    );
    const codes = new Set([...mine, ...theirs].map(({ code }) => code));
    const compares = mine.some(({ code }) => code in ORDERS);
    if (compares && (!some || (codes.has('SAME') && codes.has('DIFFERENT')))) {
      return { other, reason: `no value compares with ${other} as the rules of the two demand` };
    }
  }
  return undefined;
}
