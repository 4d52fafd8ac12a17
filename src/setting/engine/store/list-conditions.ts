import { SettingError } from '../../model/setting-error';
import { isStorable } from '../../model/text';

export interface Filter {
  name: string;
  operator: string;
  value?: unknown;
}

export interface Sorting {
  name: string;
  desc?: boolean | null;
}

/** Adds a parameter to the statement and returns its placeholder. A client's text is never put in the SQL itself. */
export type Bind = (value: unknown) => string;

interface Field {
  sql: string;
  /** The expression for patterns and for sorting, where it differs from `sql`. */
  shown?: string;
  time?: boolean;
}

const FIELDS = new Map<string, Field>([
  ['id', { sql: 'id::text' }],
  ['name', { sql: 'name' }],
  ['description', { sql: 'description' }],
  ['category', { sql: 'category' }],
  ['value', { sql: 'value' }],
  ['createdAt', { sql: 'created_at', time: true }],
  ['updatedAt', { sql: 'updated_at', time: true }],
  ['creator', { sql: "(creator->>'id')", shown: "(creator->>'name')" }],
  ['updater', { sql: "(updater->>'id')", shown: "(updater->>'name')" }],
]);

/** PostgreSQL matches patterns by recursion, so a far longer pattern would overflow its stack. */
const LONGEST_PATTERN = 2000;

type Operator = (field: Field, filter: Filter, bind: Bind) => string;

const compare =
  (sign: string): Operator =>
  (field, filter, bind) =>
    `${field.sql} ${sign} ${bind(operand(field, filter, filter.value))}`;

const match =
  (keyword: string): Operator =>
  (field, filter, bind) => {
    const pattern = operand(requireTextField(field, filter), filter, filter.value);
    if ((pattern?.length ?? 0) > LONGEST_PATTERN)
      throw refusal(filter, `may have at most ${LONGEST_PATTERN} characters`);
    if (pattern !== null && endsInEscape(pattern)) throw refusal(filter, 'ends in a lone backslash. Write two for one');
    return `${field.shown ?? field.sql} ${keyword} ${bind(pattern)}`;
  };

const among =
  (quantified: string): Operator =>
  (field, filter, bind) =>
    `${field.sql} ${quantified} (${bind(operands(field, filter))})`;

const test =
  (condition: string): Operator =>
  (field, filter) =>
    condition.replace('?', requireTextField(field, filter).sql);

const OPERATORS = new Map<string, Operator>([
  ['eq', compare('=')],
  ['noteq', compare('<>')],
  ['lt', compare('<')],
  ['lte', compare('<=')],
  ['gt', compare('>')],
  ['gte', compare('>=')],
  ['like', match('LIKE')],
  ['search', match('LIKE')],
  ['i_like', match('ILIKE')],
  ['nlike', match('NOT LIKE')],
  ['i_nlike', match('NOT ILIKE')],
  ['in', among('= ANY')],
  ['notin', among('<> ALL')],
  ['notin_with_null', (field, filter, bind) => `(${field.sql} IS NULL OR ${among('<> ALL')(field, filter, bind)})`],
  [
    'between',
    (field, filter, bind) => {
      const bounds = operands(field, filter);
      if (bounds.length !== 2) throw refusal(filter, 'needs a list of two values');
      return `${field.sql} BETWEEN ${bind(bounds[0])} AND ${bind(bounds[1])}`;
    },
  ],
  ['is_null', ({ sql }) => `${sql} IS NULL`],
  ['is_not_null', ({ sql }) => `${sql} IS NOT NULL`],
  ['is_present', ({ sql }) => `coalesce(${sql}::text, '') ~ '\\S'`],
  ['is_blank', ({ sql }) => `coalesce(${sql}::text, '') !~ '\\S'`],
  ['is_true', test("(? = 'true') IS TRUE")],
  ['is_false', test("(? = 'false') IS TRUE")],
  ['is_not_true', test("(? = 'true') IS NOT TRUE")],
  ['is_not_false', test("(? = 'false') IS NOT TRUE")],
]);

/** Filters are joined by AND, except that all `search` filters form one OR group. */
export function whereClause(filters: readonly Filter[], bind: Bind): string {
  const all: string[] = [];
  const searches: string[] = [];
  for (const filter of filters) {
    const operator = lookUp(OPERATORS, filter.operator, 'operator');
    (filter.operator === 'search' ? searches : all).push(operator(lookUp(FIELDS, filter.name, 'field'), filter, bind));
  }
  if (searches.length > 0) all.push(`(${searches.join(' OR ')})`);
  return all.join(' AND ') || 'true';
}

export function orderByClause(sortings: readonly Sorting[]): string {
  const keys = sortings.map(({ name, desc }) => {
    const field = lookUp(FIELDS, name, 'field');
    return `${field.shown ?? field.sql} ${desc ? 'DESC' : 'ASC'}`;
  });
  return [...keys, 'name', 'id'].join(', ');
}

function lookUp<T>(known: ReadonlyMap<string, T>, key: string, what: string): T {
  const found = known.get(key);
  if (found) return found;
  throw new SettingError('BAD_USER_INPUT', `Unknown ${what} "${key}". Use one of: ${[...known.keys()].join(', ')}.`);
}

function requireTextField(field: Field, filter: Filter): Field {
  if (field.time) throw refusal(filter, 'works on text, and this field is a time');
  return field;
}

function operands(field: Field, filter: Filter): (string | null)[] {
  if (!Array.isArray(filter.value)) throw refusal(filter, 'needs a list as its value');
  return filter.value.map((value) => operand(field, filter, value));
}

function operand(field: Field, filter: Filter, value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (field.time) return parseTime(filter, value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (typeof value !== 'string') throw refusal(filter, 'needs a text, a number or a boolean as its value');
  if (!isStorable(value)) throw refusal(filter, 'may not hold NUL or a lone surrogate');
  return value;
}

/** A time with no offset is in UTC, so that the answer does not depend on the zone of the server. */
function parseTime(filter: Filter, value: unknown): string {
  let time = typeof value === 'number' ? value : NaN;
  if (typeof value === 'string') {
    const [, day, clock = '00:00', offset = 'Z'] =
      /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d[:\d.]*)(Z|[+-]\d\d:\d\d)?)?$/.exec(value) ?? [];
    const realDay = day !== undefined && new Date(day).toJSON()?.startsWith(day);
    time = /^\d{10,15}$/.test(value) ? Number(value) : realDay ? Date.parse(`${day}T${clock}${offset}`) : NaN;
  }
  const iso = new Date(time).toJSON() as string | null;
  if (iso === null || !/^(?!0000)\d{4}-/.test(iso))
    throw refusal(filter, 'needs milliseconds since the epoch or an ISO 8601 time');
  return iso;
}

function endsInEscape(pattern: string): boolean {
  let count = 0;
  while (pattern[pattern.length - 1 - count] === '\\') count++;
  return count % 2 === 1;
}

function refusal({ name, operator }: Filter, problem: string): SettingError {
  return new SettingError('BAD_USER_INPUT', `The filter "${name} ${operator}" ${problem}.`);
}
