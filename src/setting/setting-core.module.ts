import { isDeepStrictEqual } from 'node:util';
import { ConfigurableModuleBuilder, Module, type Provider } from '@nestjs/common';
import { Auditor } from './audit/auditor';
import { SettingConfig, type SettingModuleOptions } from './core/options';
import { graphqlProviders } from './graphql/graphql.providers';
import { History } from './history/history';
import { Adoption } from './maintenance/adoption';
import { DomainWork } from './maintenance/domain-work';
import { Housekeeping } from './maintenance/housekeeping';
import { SecretRotation } from './maintenance/secret-rotation';
import { ChangeFeed } from './read/change-feed';
import { EffectiveSettings } from './read/effective-settings';
import { EffectiveValues } from './read/effective-values';
import { PartnerDirectory } from './read/partner-directory';
import { StateCache } from './read/state-cache';
import { StoredSettings } from './read/stored-settings';
import { SettingValidatorRegistry } from './registry/setting-validator.registry';
import { SettingLifecycle } from './setting-lifecycle';
import { SettingService } from './setting.service';
import { Database } from './store/database';
import { Transfer } from './transfer/transfer';
import { DatabaseRules } from './write/database-rules';
import { HostTransactions } from './write/host-transactions';
import { SettingWriter } from './write/setting-writer';
import { ValidatorScope } from './write/validator-scope';
import { WriteQueue } from './write/write-queue';

/** Decides which resolver classes exist, so it must be known before any factory runs. */
type StaticOptions = Pick<SettingModuleOptions, 'graphql'>;

const OPTIONS = Symbol('SettingModuleOptions');

const { ConfigurableModuleClass } = new ConfigurableModuleBuilder<Omit<SettingModuleOptions, 'graphql'>>({
  optionsInjectionToken: OPTIONS,
})
  .setExtras<StaticOptions>({ graphql: true }, (module, { graphql = true }) => ({
    ...module,
    global: true,
    providers: [...(module.providers ?? []), configProvider(graphql), ...graphqlProviders(graphql)],
  }))
  .build();

function configProvider(graphql: StaticOptions['graphql']): Provider {
  return {
    provide: SettingConfig,
    inject: [OPTIONS],
    useFactory(options: SettingModuleOptions = {}): SettingConfig {
      if (options.graphql !== undefined && !isDeepStrictEqual(options.graphql, graphql)) {
        throw new Error(
          'Give the option "graphql" beside useFactory, as in forRootAsync({ graphql, useFactory }), not in its result.',
        );
      }
      return new SettingConfig({ ...options, graphql });
    },
  };
}

/** Everything that exists once per application. */
@Module({
  providers: [
    {
      provide: SettingValidatorRegistry,
      inject: [SettingConfig],
      useFactory: ({ limits, messages }: SettingConfig) => SettingValidatorRegistry.within(limits, messages),
    },
    Database,
    StateCache,
    ChangeFeed,
    PartnerDirectory,
    EffectiveValues,
    EffectiveSettings,
    StoredSettings,
    DatabaseRules,
    ValidatorScope,
    WriteQueue,
    HostTransactions,
    SettingWriter,
    History,
    Auditor,
    Transfer,
    DomainWork,
    Housekeeping,
    SecretRotation,
    Adoption,
    SettingService,
    SettingLifecycle,
  ],
  exports: [SettingValidatorRegistry, SettingService],
})
export class SettingCoreModule extends ConfigurableModuleClass {}
