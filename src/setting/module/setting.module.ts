import {
  type ConfigurableModuleAsyncOptions,
  type DynamicModule,
  type FactoryProvider,
  Module,
  type ModuleMetadata,
} from '@nestjs/common';
import { isMedia } from '../../rules/media';
import { restPathOf, withoutRoot } from '../config/options';
import type { SettingModuleOptions, StaticOptions } from '../config/options.types';
import type { SettingDefinition } from '../engine/registry/definition';
import { SettingValidatorRegistry } from '../engine/registry/setting-validator.registry';
import { MediaModule } from '../features/media/media.module';
import { keysOf, UnknownOptions } from '../support/unknown-options';
import { RestModule } from '../transport/rest/rest.module';
import { FEATURES } from './features';
import { SettingCoreModule } from './setting-core.module';
import { IMPORTED_FEATURE, type ImportedFeature } from './wiring';

/** `graphql`, `rest`, `media` and `guards` stand beside the factory, because they shape the resolvers and routes. */
export type SettingModuleAsyncOptions = ConfigurableModuleAsyncOptions<
  Omit<SettingModuleOptions, keyof StaticOptions>
> &
  StaticOptions;

export interface SettingFeatureOptions {
  /** The name appears in errors and in the log. Features are ordered by name, and unnamed features come last. */
  name?: string;
  /** Made with `defineSetting`. Two features may list the same definition. */
  settings?: readonly SettingDefinition[];
  /** Kinds of override that its settings have, such as `site`. The host need name them in `forRoot` only to give a label or a list. */
  levels?: readonly string[];
  /** The modules that export what `inject` names. */
  imports?: ModuleMetadata['imports'];
  /** Singletons only. A request-scoped provider stops the start. */
  inject?: FactoryProvider['inject'];
  /** Called once, before the application starts, with the registry and then what `inject` names. */
  // oxlint-disable-next-line typescript/no-explicit-any -- as in Nest's own useFactory, `inject` decides the types
  register?(this: void, registry: SettingValidatorRegistry, ...injected: any[]): void | Promise<void>;
}

const FEATURE_OPTIONS = keysOf<SettingFeatureOptions>({
  name: true,
  settings: true,
  levels: true,
  imports: true,
  inject: true,
  register: true,
});

/** Breaks ties between features of one name, in the order in which they were declared. */
let sequence = 0;

@Module({})
export class SettingModule {
  /** Import it once. It is global. */
  static forRoot(options: SettingModuleOptions): DynamicModule {
    return rootModule(SettingCoreModule.register(options), options);
  }

  static forRootAsync(options: SettingModuleAsyncOptions): DynamicModule {
    return rootModule(SettingCoreModule.registerAsync(options), options);
  }

  /** Adds a feature module's definitions and validators to the registry. */
  static forFeature(options: SettingFeatureOptions): DynamicModule {
    const { name, settings = [], levels = [], imports = [], inject = [], register } = options;
    const feature = { name, sequence: sequence++ };
    if (!Array.isArray(levels))
      throw new Error(`The "levels" of ${name ?? 'a feature'} must be a list, such as ['site'].`);
    // An entry that is no definition is reported when the feature registers.
    const hasMedia = settings.some((setting) => isMedia(setting?.schema?.data ?? {}));
    return {
      module: SettingModule,
      imports: hasMedia ? [...imports, MediaModule] : imports,
      providers: [
        {
          provide: IMPORTED_FEATURE,
          inject: [{ token: SettingValidatorRegistry, optional: true }],
          useFactory(registry: SettingValidatorRegistry | undefined): ImportedFeature {
            if (!registry) throw new Error(withoutRoot(name ?? 'A feature'));
            // A lazily loaded module misses the check at the start, so it is refused here.
            registry.requireOpen(name ?? 'A feature');
            new UnknownOptions().check(
              `SettingModule.forFeature${name ? ` of ${name}` : ''}`,
              options,
              FEATURE_OPTIONS,
            );
            return { feature, inject };
          },
        },
        {
          provide: `SettingFeature(${name ?? 'unnamed'})#${feature.sequence}`,
          inject: [{ token: SettingValidatorRegistry, optional: true }, ...inject],
          async useFactory(registry: SettingValidatorRegistry | undefined, ...injected: unknown[]): Promise<object> {
            for (const kind of levels) registry?.definitions.levels.add(kind);
            await registry?.addFeature(feature, settings, (view) => register?.(view, ...injected));
            return feature;
          },
        },
      ],
    };
  }
}

/** The resolvers are providers of `SettingModule` itself, where the `include` of `GraphQLModule` looks for them. */
function rootModule(core: DynamicModule, { graphql, rest }: StaticOptions = {}): DynamicModule {
  const restPath = restPathOf({ rest });
  return {
    module: SettingModule,
    global: true,
    imports: restPath === undefined ? [core] : [core, RestModule.at(restPath, FEATURES)],
    providers: graphql === false ? [] : loadGraphql().graphqlProviders(FEATURES, graphql),
    exports: [SettingCoreModule],
  };
}

/** A host without GraphQL loads none of its packages. */
function loadGraphql(): typeof import('../transport/graphql/graphql.providers') {
  return require('../transport/graphql/graphql.providers') as typeof import('../transport/graphql/graphql.providers');
}
