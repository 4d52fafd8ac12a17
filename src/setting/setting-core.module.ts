import { isDeepStrictEqual } from 'node:util';
import { ConfigurableModuleBuilder, Inject, Module, type OnModuleInit, type Provider } from '@nestjs/common';
import { ModuleRef, ModulesContainer, RouterModule } from '@nestjs/core';
import { Authenticator } from './api/authenticator';
import { ContextAnswers } from './api/context-answers';
import { Exchanges } from './api/exchanges';
import { HostGuards } from './api/host-guards';
import { Subscriptions } from './api/subscriptions';
import { Suggestions } from './api/suggestions';
import { Auditor } from './audit/auditor';
import { ByteBudget } from './core/byte-budget';
import { mediaPathOf, SettingConfig } from './core/options';
import type { SettingModuleOptions, StaticOptions } from './core/options.types';
import { Telemetry } from './core/telemetry';
import { History } from './history/history';
import { MediaModule } from './http/media.module';
import { Adoption } from './maintenance/adoption';
import { CarryOver } from './maintenance/carry/carry-over';
import { DomainCarrier } from './maintenance/carry/domain-carrier';
import { RenameTracker } from './maintenance/carry/rename-tracker';
import { RuleCheck } from './maintenance/carry/rule-check';
import { ChoreWriter } from './maintenance/chore-writer';
import { Deployment } from './maintenance/deployment';
import { DomainWork } from './maintenance/domain-work';
import { Housekeeping } from './maintenance/housekeeping';
import { MediaSweeper } from './maintenance/media-sweeper';
import { NameRecorder } from './maintenance/name-recorder';
import { Retirement } from './maintenance/retirement';
import { SecretRotation } from './maintenance/secret-rotation';
import { UserErasure } from './maintenance/user-erasure';
import { MediaStore } from './media/media-store';
import { ChangeFeed } from './read/change-feed';
import { EffectiveSettings } from './read/effective-settings';
import { EffectiveValues } from './read/effective-values';
import { LevelDirectory } from './read/level-directory';
import { NameCache } from './read/name-cache';
import { OverrideLists } from './read/override-lists';
import { StateCache } from './read/state-cache';
import { StateLoader } from './read/state-loader';
import { StoredSettings } from './read/stored-settings';
import { ValidatorScope } from './read/validator-scope';
import { SettingValidatorRegistry } from './registry/setting-validator.registry';
import { SettingLifecycle } from './setting-lifecycle';
import { SettingService } from './setting.service';
import { Database } from './store/database';
import { Transfer } from './transfer/transfer';
import { requireOneStaticRoot } from './wiring';
import { GlobalValidator } from './write/global/global-validator';
import { Transactions } from './write/lock/transactions';
import { WritePlanner } from './write/plan/write-planner';
import { AfterCommit } from './write/publish/after-commit';
import { HostCommits } from './write/publish/host-commits';
import { WriteQueue } from './write/queue/write-queue';
import { SettingWriter } from './write/setting-writer';
import { DatabaseRules } from './write/validate/database-rules';
import { WriteValidator } from './write/validate/write-validator';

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
