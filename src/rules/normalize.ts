import { CATALOGUE, othersOf } from './catalogue';
import { confirmationKey } from './catalogue/comparison';
import { compareMeasures, type Measure, measureBound } from './catalogue/measure';
import { describeParam, readParam } from './catalogue/params';
import { markNames } from './literals';
import { isMedia } from './media';
import { isRecord, own, refuseUnknownKeys, within } from './objects';
import {
  type Bound,
  type Choice,
  type FindSchema,
  hasRule,
  type RuleData,
  type SchemaData,
  VALUE_TYPES,
  type ValueType,
} from './schema-data';

const ONLY_FOR: Readonly<Record<string, readonly ValueType[]>> = {
  options: ['select', 'radio', 'multiselect'],
  properties: ['object'],
  items: ['array', 'record'],
  multiline: ['text'],
};

const TEXTS = ['label', 'description', 'unit', 'message'] as const;

/** Checks a schema from any source, and returns it in a canonical form, so that equal schemas have equal data. */
export function normalize(given: SchemaData): SchemaData {
  refuseUnknownKeys(given, ['type', 'rules', 'bail', ...TEXTS, ...Object.keys(ONLY_FOR)]);
  const { type, properties, items } = given;
  if (!VALUE_TYPES.includes(type)) throw new Error(`Unknown type "${type}". Use one of: ${VALUE_TYPES.join(', ')}.`);
  for (const [key, types] of Object.entries(ONLY_FOR)) {
    if (given[key as keyof SchemaData] !== undefined && !types.includes(type))
      throw new Error(`The type ${type} has no "${key}".`);
  }
  for (const key of TEXTS) if (typeof (given[key] ?? '') !== 'string') throw new Error(`"${key}" must be text.`);

  const schema: SchemaData = {
    ...given,
    options: ONLY_FOR.options?.includes(type) ? normalizeChoices(given.options) : undefined,
    properties: properties && normalizeProperties(properties),
    items: items && within('*', () => checkedPart(normalize(items), '*', {})),
  };
  return frozen({ ...schema, rules: Object.freeze((given.rules ?? []).map((rule) => normalizeRule(rule, schema))) });
}

/** Throws if a rule refers to a sibling or a setting that does not exist, or whose type cannot be compared with this one. */
export function checkOthers(schema: SchemaData, key: string, find: FindSchema, what: string): void {
  const kindOf = ({ type }: SchemaData): string =>
    ({ integer: 'number', decimal: 'number', datetime: 'date' })[type as string] ?? type;
  for (const rule of schema.rules) {
    for (const name of othersOf(rule, key)) {
      const other = name === key ? undefined : find(name);
      const refers = `The rule ${rule.code.toLowerCase()} refers to "${name}"`;
      if (!other) throw new Error(`${refers}, and there is no other ${what} of that name.`);
      if (CATALOGUE.get(rule.code)?.types && kindOf(other) !== kindOf(schema)) {
        throw new Error(`${refers}, whose type ${other.type} cannot be compared with ${schema.type}.`);
      }
    }
  }
}

function checkedPart(schema: SchemaData, key: string, siblings: Readonly<Record<string, SchemaData>>): SchemaData {
  if (isMedia(schema))
    throw new Error('A file is a setting of its own, and cannot be a part of one. For a list, use maxFiles.');
  checkOthers(schema, key, (name) => own(siblings, name), 'property');
  return schema;
}

function normalizeProperties(given: Readonly<Record<string, SchemaData>>): Readonly<Record<string, SchemaData>> {
  const entries = Object.entries(given).flatMap(([key, property]): [string, SchemaData][] => {
    const isSibling = (word: string): boolean => word !== key && Object.hasOwn(given, word);
    const schema = within(key, () => markNames(normalize(property), isSibling));
    if (!hasRule(schema, 'CONFIRMED') || own(given, confirmationKey(key))) return [[key, schema]];
    return [
      [key, schema],
      [confirmationKey(key), frozen({ ...schema, label: schema.label && `${schema.label} again`, rules: [] })],
    ];
  });
  const properties = Object.freeze(Object.fromEntries(entries));
  for (const [key, schema] of entries) within(key, () => checkedPart(schema, key, properties));
  return properties;
}

function normalizeChoices(given: unknown): readonly Choice[] {
  if (!Array.isArray(given) || given.length === 0) throw new Error('It needs a list of "options".');
  const choices = given.map((option: unknown): Choice => {
    const { value, label } = isRecord(option) ? option : { value: option, label: undefined };
    if (typeof value !== 'string' || value === '' || typeof (label ?? '') !== 'string') {
      throw new Error(
        `An option is a text or { value, label }, not ${JSON.stringify(option)}. In YAML, put true and false in quotes.`,
      );
    }
    return frozen({ value, label: label as string | undefined });
  });
  if (new Set(choices.map(({ value }) => value)).size < choices.length) throw new Error('An option stands twice.');
  return Object.freeze(choices);
}

function normalizeRule(given: RuleData, schema: SchemaData): RuleData {
  if (!isRecord(given) || typeof given.code !== 'string')
    throw new Error(`A rule needs a "code": ${JSON.stringify(given)}.`);
  const code = given.code.toUpperCase();
  const spec = CATALOGUE.get(code);
  if (!spec && code !== 'CUSTOM') throw new Error(`Unknown rule "${given.code}".`);

  return within(`The rule ${code.toLowerCase()}`, () => {
    const params = Object.entries(spec?.params ?? {});
    refuseUnknownKeys(given, [
      'code',
      'severity',
      'message',
      ...params.map(([name]) => name),
      ...(spec?.literalIn ? ['literal'] : []),
      ...(spec ? (spec.extras ?? []) : ['as', 'runOnEmpty', 'check']),
    ]);
    if (![undefined, 'BLOCKER', 'WARNING'].includes(given.severity))
      throw new Error('Its severity must be BLOCKER or WARNING.');
    if (typeof (given.message ?? '') !== 'string') throw new Error('Its message must be text.');
    if (spec?.types && !spec.types.includes(schema.type))
      throw new Error(`It is for ${spec.types.join(', ')}, not for ${schema.type}.`);

    const rule: RuleData = { ...(spec?.prepare?.(given) ?? given), code };
    for (const [name, kind] of params) {
      if (spec?.optional && rule[name] === undefined) continue;
      const value = readParam(kind, rule[name], schema);
      if (value === undefined)
        throw new Error(
          `Its "${name}" must be ${describeParam(kind, schema)}, not ${JSON.stringify(rule[name]) ?? 'missing'}.`,
        );
      rule[name] = Object.freeze(value);
    }
    if (spec?.params?.min && spec.params.max) {
      const [min, max] = [rule.min, rule.max].map((bound) => measureBound(schema, bound as Bound));
      if (compareMeasures(min as Measure, max as Measure) > 0) throw new Error('Its min is above its max.');
    }
    // Keep `literal: false`, which marks a word such as `now` as a name. A schema's JSON lacks its siblings, so that could not be found out again.
    rule.literal = spec?.literalIn?.(rule as never, schema) === undefined ? undefined : given.literal !== false;
    spec?.verify?.(rule as never, schema);
    return frozen(rule);
  });
}

/** Returns a frozen copy without the undefined fields, which JSON would drop. */
function frozen<T extends object>(data: T): T {
  return Object.freeze(Object.fromEntries(Object.entries(data).filter(([, value]) => value !== undefined))) as T;
}
