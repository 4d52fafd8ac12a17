import { dependsOnClock, needsDatabase, othersOf } from '../catalogue';
import { evaluate } from '../evaluate';
import type { ParseResult } from '../result';
import type { RuleData, SchemaData } from '../schema-data';
import { toText } from '../text';
import { blockingRules } from './size-range';

/** Checks text against only those rules that need nothing but the value. */
export function checkAlone(schema: SchemaData, text: string): ParseResult<unknown> {
  const only = (rule: RuleData): boolean =>
    rule.code !== 'CUSTOM' && !needsDatabase(rule) && !dependsOnClock(rule) && othersOf(rule).length === 0;
  return evaluate(schema, { text }, { only });
}

/** Whether a valid value of the schema can equal this text in a rule such as `required_if`, which compares `String(value)`. */
export function canEqual(schema: SchemaData, text: string): boolean {
  if (schema.type === 'multiselect') return schema.options?.some(({ value }) => value === text) === true;
  if (schema.type === 'duration') return checkAlone(schema, /^\d+$/.test(text) ? `${text}ms` : text).valid;
  const spellings = schema.type === 'number' ? [text, toText(schema, Number(text))] : [text];
  // `String` joins a list's items with commas, and a JSON value may be a string, so both can equal any text.
  if (schema.type === 'array' || schema.type === 'json') return true;
  return spellings.some((spelling) => {
    const { valid, value } = checkAlone(schema, spelling);
    return valid && String(value as string) === text;
  });
}

/** Lists the texts that the schema's options, type or `in` rule allow. Returns undefined if they cannot be listed. */
export function possibleValues(schema: SchemaData): string[] | undefined {
  if (schema.type === 'multiselect') return undefined;
  if (schema.options) return schema.options.map(({ value }) => value);
  if (schema.type === 'boolean') return ['true', 'false'];
  const listed = blockingRules(schema).find(({ code }) => code === 'IN')?.values as unknown[] | undefined;
  return listed?.map((value) => toText(schema, value));
}
