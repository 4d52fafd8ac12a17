import { isDeepStrictEqual } from 'node:util';
import { ConfigurableModuleBuilder, Inject, Module, type OnModuleInit, type Provider, type Type } from '@nestjs/common';
import { ModuleRef, ModulesContainer, RouterModule } from '@nestjs/core';
import { mediaPathOf, SettingConfig } from '../config/options';
import type { SettingModuleOptions, StaticOptions } from '../config/options.types';
import { ENGINE_PROVIDERS } from '../engine/engine.providers';
import { SettingValidatorRegistry } from '../engine/registry/setting-validator.registry';
import { MediaModule } from '../features/media/media.module';
import { FeatureServices } from '../service/feature-services';
import { SettingReader } from '../service/setting-reader';
import { SettingService } from '../service/setting.service';
import { ByteBudget } from '../support/byte-budget';
import { Telemetry } from '../support/telemetry';
import { Authenticator } from '../transport/auth/authenticator';
import { HostGuards } from '../transport/auth/host-guards';
import { Exchanges } from '../transport/http/exchanges';
import { FEATURES } from './features';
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

const PROVIDERS: Type[] = [
  Telemetry,
  ENGINE_PROVIDERS,
  [Authenticator, HostGuards, Exchanges],
  FEATURES.flatMap(({ providers }) => providers),
  [FeatureServices, SettingReader, SettingService],
].flat();

/**
 * Everything that exists once per application. It exports its providers for the resolvers and the routes. A host can inject only those that
 * the package exports too: the registry and `SettingService`.
 */
@Module({
  providers: [
    {
      provide: SettingValidatorRegistry,
      inject: [SettingConfig],
      useFactory: (config: SettingConfig) => SettingValidatorRegistry.within(config),
    },
    { provide: ByteBudget, inject: [SettingConfig], useFactory: ({ limits }: SettingConfig) => new ByteBudget(limits) },
    ...PROVIDERS,
    SettingLifecycle,
  ],
  exports: [SettingValidatorRegistry, SettingConfig, ...PROVIDERS],
})
export class SettingCoreModule extends ConfigurableModuleClass implements OnModuleInit {
  constructor(
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
  ) {
    super();
  }

  /** `SettingLifecycle` makes this check too, but Nest never calls that class's hooks if the options are request-scoped. */
  onModuleInit(): void {
    requireOneStaticRoot(this.modules, this.moduleRef);
  }
}
