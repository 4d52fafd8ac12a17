// `gt:0` and `after:now` compare with a value, unless a sibling or another setting is named `0` or `now`.
import { CATALOGUE } from './catalogue';
import type { RuleData, SchemaData } from './schema-data';

function literalWord(rule: RuleData, schema: SchemaData): string | undefined {
  return rule.literal ? CATALOGUE.get(rule.code)?.literalIn?.(rule as never, schema) : undefined;
}

/** The words, such as `0` or `now`, that the schema's own rules still read as values and not as names. */
export function literalWords(schema: SchemaData): string[] {
  return schema.rules.flatMap((rule) => literalWord(rule, schema) ?? []);
}

/** Returns a schema whose rules read a literal word as a name wherever `isName` says so. With no such word, returns `schema` itself. */
export function markNames(schema: SchemaData, isName: (word: string) => boolean): SchemaData {
  if (!literalWords(schema).some(isName)) return schema;
  const rules = schema.rules.map((rule) => {
    const word = literalWord(rule, schema);
    return word !== undefined && isName(word) ? Object.freeze({ ...rule, literal: false }) : rule;
  });
  return Object.freeze({ ...schema, rules: Object.freeze(rules) });
}
