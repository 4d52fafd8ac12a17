export { SettingUiModule } from './page/setting-ui.module';
export type { SettingUiOptions } from './page/setting-ui.options';
export {
  type Choice,
  combineResults,
  type CustomAnswer,
  type CustomRule,
  type Infer,
  type Json,
  type MediaReference,
  type ParseResult,
  type RuleContext,
  type RuleData,
  RuleError,
  type RuleIssue,
  type RuleResult,
  type Schema,
  type SchemaData,
} from './rules';
export type { SettingTranslations } from './rules/translations';
export type { SettingCommit, SettingCurrentScope, SettingFor, SettingWriteOrigin } from './setting/core/hooks.types';
export type { SettingDomain, SettingIdentity, SettingUser } from './setting/core/identity';
export type { SettingEncryptionKey } from './setting/core/keyring';
export type { SettingLevel } from './setting/core/level';
export type { SettingLimits } from './setting/core/limits';
export type {
  SettingCacheOptions,
  SettingIdentifyInput,
  SettingLevelOptions,
  SettingModuleOptions,
} from './setting/core/options.types';
export type {
  OpenedMedia,
  SettingChangeResult,
  SettingDiff,
  SettingHistoryEntry,
  SettingHistoryPage,
  SettingRowCount,
  SettingStatus,
} from './setting/core/results';
export type { NewSetting, Setting, SettingPatch } from './setting/core/setting';
export { SettingError, type SettingErrorCode } from './setting/core/setting-error';
export type { SettingSeverity, SettingViolation } from './setting/core/violation';
export { defineSetting, type SettingDefinition, type SettingDefinitionOptions } from './setting/registry/definition';
export { s } from './setting/registry/schema-builder';
export { SettingValidatorRegistry } from './setting/registry/setting-validator.registry';
export type { SettingSnapshot } from './setting/registry/snapshot';
export type { SettingSuggestContext, SettingSuggester, SettingSuggestion } from './setting/registry/suggest.types';
export type {
  SettingBatchOptions,
  SettingBatchValidator,
  SettingCreateValidator,
  SettingCrossValidator,
  SettingNamePattern,
  SettingUpdateValidator,
  SettingValidationContext,
  SettingValidationResult,
  SettingValueValidator,
} from './setting/registry/validator.types';
export { type SettingFeatureOptions, SettingModule, type SettingModuleAsyncOptions } from './setting/setting.module';
export type {
  SettingChange,
  SettingHistoryOptions,
  SettingMediaOptions,
  SettingPruneOptions,
  SettingRetireOptions,
  SettingRevertOptions,
  SettingScope,
  SettingSetOptions,
  SettingWriteOptions,
} from './setting/service.types';
export { SettingService } from './setting/setting.service';
