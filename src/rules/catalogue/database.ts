import { isRecord } from '../objects';
import type { RuleData, RuleOptions } from '../schema-data';
import { type RuleSpec, type RuleSpecs, SCALAR_TYPES } from './rule-spec';

type Scalar = string | number | boolean;

/** Columns, or an entity's properties, with the value or values that each must have. */
export type RowCondition = Readonly<Record<string, Scalar | null | readonly Scalar[]>>;

export type TableLookup = RuleOptions & {
  column: string;
  /** The column that holds the domain's id, or `'global'` for a table that all domains share. */
  scope: string;
  /** The rule looks only at the rows that meet this condition. */
  where?: RowCondition;
  /** The rule skips the rows that meet this condition. */
  ignore?: RowCondition;
} & (
    | { table: string; entity?: undefined }
    /** One or several TypeORM entities. `column`, `scope`, `where` and `ignore` then name properties, and not columns. */
    | { entity: object | readonly object[]; table?: undefined }
  );

function prepare(rule: RuleData): RuleData {
  if (!rule.scope) throw new Error("It needs a scope: the column that holds the domain's id, or global.");
  for (const key of ['where', 'ignore']) {
    const condition = rule[key] ?? {};
    // An undefined value must not quietly drop its condition.
    if (!isRecord(condition) || Object.values(condition).includes(undefined))
      throw new Error(`Its "${key}" must give a value for each column.`);
  }
  return rule.entity ? { ...rule, table: 'entity' } : rule;
}

const lookup = (wanted: boolean): RuleSpec => ({
  params: { table: 'text', column: 'text', scope: 'text' },
  extras: ['entity', 'where', 'ignore'],
  types: SCALAR_TYPES,
  database: true,
  prepare,
  passes: (value, rule, around) => around.found(rule, value) === wanted,
});

export const DATABASE: RuleSpecs = { EXISTS: lookup(true), UNIQUE: lookup(false) };
