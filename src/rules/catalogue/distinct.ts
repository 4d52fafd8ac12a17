import { valueKey } from '../identity';
import { isRecord, own } from '../objects';
import { Unreadable } from '../read-value';
import { partOf, type SchemaData } from '../schema-data';
import type { RuleSpecs } from './rule-spec';

type Rule = { by?: string };

/** The keys of the first two items that are equal. An item that has nothing to compare is passed over. */
function firstRepeat(whole: object, { by }: Rule, { items }: SchemaData): [string, string] | undefined {
  const schema = by === undefined ? items : items && partOf(items, by);
  const seen = new Map<string, string>();
  for (const [key, item] of Object.entries(whole as Record<string, unknown>)) {
    if (item instanceof Unreadable) continue;
    const value = by === undefined ? item : isRecord(item) ? own(item, by) : undefined;
    if (value === undefined || value === null || value instanceof Unreadable) continue;
    const identity = valueKey(schema, value);
    const earlier = seen.get(identity);
    if (earlier !== undefined) return [earlier, key];
    seen.set(identity, key);
  }
  return undefined;
}

export const DISTINCT: RuleSpecs = {
  DISTINCT: {
    params: { by: 'text' },
    optional: true,
    types: ['array', 'record', 'multiselect'],
    verify({ by }: Rule, { type, items }) {
      if (by === undefined) return;
      const free = items
        ? ['json', 'object', 'record'].includes(items.type) && !items.properties
        : type !== 'multiselect';
      if (!free && !own(items?.properties, by)) throw new Error(`The items have no property "${by}".`);
    },
    passes: (value, rule, { schema }) => firstRepeat(value, rule, schema) === undefined,
    details(value, rule: Rule, schema) {
      const [first, second] = (firstRepeat(value, rule, schema) ?? []).map((key) =>
        schema.type === 'record' ? key.slice(0, 100) : Number(key) + 1,
      );
      return { first, second };
    },
    variant: ({ by }: Rule, { type }) => (type === 'record' ? (by ? 'recordBy' : 'record') : by && 'by'),
  },
};
