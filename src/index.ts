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
export type { SettingCommit, SettingCurrentScope, SettingFor, SettingWriteOrigin } from './setting/model/hooks.types';
export type { SettingDomain, SettingIdentity, SettingUser } from './setting/model/identity';
export type { SettingEncryptionKey } from './setting/support/keyring';
export type { SettingLevel } from './setting/model/level';
export type { SettingLimits } from './setting/model/limits';
export type {
  SettingCacheOptions,
  SettingIdentifyInput,
  SettingLevelOptions,
  SettingModuleOptions,
} from './setting/config/options.types';
export type {
  OpenedMedia,
  SettingChangeResult,
  SettingDiff,
  SettingHistoryEntry,
  SettingHistoryPage,
  SettingRowCount,
  SettingStatus,
} from './setting/model/results';
export type { NewSetting, Setting, SettingPatch } from './setting/model/setting';
export { SettingError, type SettingErrorCode } from './setting/model/setting-error';
export type { SettingSeverity, SettingViolation } from './setting/model/violation';
export {
  defineSetting,
  type SettingDefinition,
  type SettingDefinitionOptions,
} from './setting/engine/registry/definition';
export { s } from './setting/engine/registry/schema-builder';
export { SettingValidatorRegistry } from './setting/engine/registry/setting-validator.registry';
export type { SettingSnapshot } from './setting/engine/registry/snapshot';
export type {
  SettingSuggestContext,
  SettingSuggester,
  SettingSuggestion,
} from './setting/engine/registry/suggest.types';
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
} from './setting/engine/registry/validator.types';
export {
  type SettingFeatureOptions,
  SettingModule,
  type SettingModuleAsyncOptions,
} from './setting/module/setting.module';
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
} from './setting/service/service.types';
export { SettingService } from './setting/service/setting.service';
