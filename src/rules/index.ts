export { type Json, s, type SchemaBuilder } from './builder';
export type { RowCondition, TableLookup } from './catalogue/database';
export type { RuleContext } from './context';
export type { CustomAnswer, CustomRule } from './custom';
export type { RuleList, RulesByPath, SchemaDeclaration } from './declaration';
export type { MediaReference } from './media';
export { combineResults, type ParseResult, RuleError, type RuleIssue, type RuleResult } from './result';
export type { Infer, Presence, Schema } from './schema';
export type { Choice, RuleData, RuleOptions, SchemaData, TypeOptions, ValueType } from './schema-data';
