import type { RuleData } from '../schema-data';
import { COMPARISON } from './comparison';
import { DATABASE } from './database';
import { DISTINCT } from './distinct';
import { FORMAT } from './format';
import { MEDIA } from './media';
import { PRESENCE } from './presence';
import type { RuleSpec } from './rule-spec';
import { SIZE } from './size';

/** Every rule but the custom ones, by code. */
export const CATALOGUE: ReadonlyMap<string, RuleSpec> = new Map(
  Object.entries({ ...PRESENCE, ...SIZE, ...COMPARISON, ...DISTINCT, ...FORMAT, ...DATABASE, ...MEDIA }),
);

export function othersOf(rule: RuleData, key?: string): string[] {
  return CATALOGUE.get(rule.code)?.others?.(rule as never, key) ?? [];
}

export function needsDatabase(rule: RuleData): boolean {
  return CATALOGUE.get(rule.code)?.database === true;
}

export function dependsOnClock({ date, from, to, literal }: RuleData): boolean {
  return [date, from, to].some((word) => word === 'today' || (word === 'now' && literal === true));
}
