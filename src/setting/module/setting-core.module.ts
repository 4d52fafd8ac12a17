import { isDeepStrictEqual } from 'node:util';
import { ConfigurableModuleBuilder, Inject, Module, type OnModuleInit, type Provider } from '@nestjs/common';
import { ModuleRef, ModulesContainer, RouterModule } from '@nestjs/core';
import { mediaPathOf, SettingConfig } from '../config/options';
import type { SettingModuleOptions, StaticOptions } from '../config/options.types';
import { ChoreWriter } from '../engine/chores/chore-writer';
import { DomainWork } from '../engine/chores/domain-work';
import { ChangeFeed } from '../engine/read/change-feed';
import { EffectiveValues } from '../engine/read/effective-values';
import { LevelDirectory } from '../engine/read/level-directory';
import { NameCache } from '../engine/read/name-cache';
import { StateCache } from '../engine/read/state-cache';
import { StateLoader } from '../engine/read/state-loader';
import { ValidatorScope } from '../engine/read/validator-scope';
import { SettingValidatorRegistry } from '../engine/registry/setting-validator.registry';
import { Database } from '../engine/store/database';
import { GlobalValidator } from '../engine/write/global/global-validator';
import { Transactions } from '../engine/write/lock/transactions';
import { WritePlanner } from '../engine/write/plan/write-planner';
import { AfterCommit } from '../engine/write/publish/after-commit';
import { HostCommits } from '../engine/write/publish/host-commits';
import { WriteQueue } from '../engine/write/queue/write-queue';
import { SettingWriter } from '../engine/write/setting-writer';
import { DatabaseRules } from '../engine/write/validate/database-rules';
import { WriteValidator } from '../engine/write/validate/write-validator';
import { Auditor } from '../features/audit/auditor';
import { CarryOver } from '../features/deploys/carry/carry-over';
import { DomainCarrier } from '../features/deploys/carry/domain-carrier';
import { RenameTracker } from '../features/deploys/carry/rename-tracker';
import { RuleCheck } from '../features/deploys/carry/rule-check';
import { Deployment } from '../features/deploys/deployment';
import { NameRecorder } from '../features/deploys/name-recorder';
import { Retirement } from '../features/deploys/retirement';
import { Subscriptions } from '../features/events/subscriptions';
import { ContextAnswers } from '../features/form/context-answers';
import { Suggestions } from '../features/form/suggestions';
import { History } from '../features/history/history';
import { Housekeeping } from '../features/housekeeping/housekeeping';
import { SecretRotation } from '../features/housekeeping/secret-rotation';
import { UserErasure } from '../features/housekeeping/user-erasure';
import { MediaStore } from '../features/media/media-store';
import { MediaSweeper } from '../features/media/media-sweeper';
import { MediaModule } from '../features/media/media.module';
import { OverrideLists } from '../features/overrides/override-lists';
import { Adoption } from '../features/things-factory/adoption';
import { StoredSettings } from '../features/things-factory/stored-settings';
import { Transfer } from '../features/transfer/transfer';
import { EffectiveSettings } from '../features/values/effective-settings';
import { SettingReader } from '../service/setting-reader';
import { SettingService } from '../service/setting.service';
import { ByteBudget } from '../support/byte-budget';
import { Startup } from '../support/startup';
import { Telemetry } from '../support/telemetry';
import { Authenticator } from '../transport/auth/authenticator';
import { HostGuards } from '../transport/auth/host-guards';
import { Exchanges } from '../transport/http/exchanges';
import { SettingLifecycle } from './setting-lifecycle';
import { requireOneStaticRoot } from './wiring';

const OPTIONS = Symbol('SettingModuleOptions');

const { ConfigurableModuleClass } = new ConfigurableModuleBuilder<Omit<SettingModuleOptions, keyof StaticOptions>>({
  optionsInjectionToken: OPTIONS,
})
  .setExtras<StaticOptions>(
    { graphql: true, guards: undefined, media: undefined, rest: undefined },
    (module, { graphql = true, guards, media, rest }) => ({
      ...module,
      global: true,
      imports: [
        ...(module.imports ?? []),
        RouterModule.register([{ path: mediaPathOf({ media }), module: MediaModule }]),
      ],
      providers: [...(module.providers ?? []), configProvider({ graphql, guards, media, rest })],
    }),
  )
  .build();

function configProvider(fixed: StaticOptions): Provider {
  return {
    provide: SettingConfig,
    inject: [OPTIONS],
    useFactory(options: SettingModuleOptions = {}): SettingConfig {
      for (const key of Object.keys(fixed) as (keyof StaticOptions)[]) {
        if (options[key] !== undefined && !isDeepStrictEqual(options[key], fixed[key])) {
          throw new Error(
            `Give the option "${key}" beside useFactory, as in forRootAsync({ ${key}, useFactory }), not in its result.`,
          );
        }
      }
      return new SettingConfig({ ...options, ...fixed });
    },
  };
}

/** Everything that exists once per application. */
@Module({
  providers: [
    {
      provide: SettingValidatorRegistry,
      inject: [SettingConfig],
      useFactory: (config: SettingConfig) => SettingValidatorRegistry.within(config),
    },
    Telemetry,
    ByteBudget,
    Exchanges,
    Startup,
    Database,
    NameCache,
    StateLoader,
    StateCache,
    ChangeFeed,
    LevelDirectory,
    EffectiveValues,
    EffectiveSettings,
    OverrideLists,
    StoredSettings,
    DatabaseRules,
    ValidatorScope,
    WriteQueue,
    Transactions,
    WritePlanner,
    WriteValidator,
    GlobalValidator,
    HostCommits,
    AfterCommit,
    SettingWriter,
    History,
    Auditor,
    Transfer,
    DomainWork,
    ChoreWriter,
    NameRecorder,
    RenameTracker,
    DomainCarrier,
    RuleCheck,
    CarryOver,
    Deployment,
    Retirement,
    UserErasure,
    Housekeeping,
    SecretRotation,
    Adoption,
    Authenticator,
    HostGuards,
    Subscriptions,
    Suggestions,
    ContextAnswers,
    MediaStore,
    MediaSweeper,
    SettingReader,
    SettingService,
    SettingLifecycle,
  ],
  // All but the first two are for the resolvers and the routes, and are not in the package's exports.
  exports: [
    SettingValidatorRegistry,
    SettingService,
    SettingConfig,
    Exchanges,
    Authenticator,
    HostGuards,
    Subscriptions,
    Suggestions,
    ContextAnswers,
    LevelDirectory,
    EffectiveValues,
    EffectiveSettings,
    OverrideLists,
    StoredSettings,
    SettingWriter,
    History,
    Auditor,
    Transfer,
    MediaStore,
  ],
})
export class SettingCoreModule extends ConfigurableModuleClass implements OnModuleInit {
  constructor(
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
  ) {
    super();
  }

  /** `SettingLifecycle` checks this too, but Nest never calls it if the options are request-scoped. */
  onModuleInit(): void {
    requireOneStaticRoot(this.modules, this.moduleRef);
  }
}
