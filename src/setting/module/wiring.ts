import type { FactoryProvider } from '@nestjs/common';
import type { ModuleRef, ModulesContainer } from '@nestjs/core';
import { SettingConfig } from '../config/options';
import type { SettingValidatorRegistry } from '../engine/registry/setting-validator.registry';
import type { Feature } from '../engine/registry/validator-catalog';
import { isRequestScoped } from '../support/scope';

// Nest skips a factory without a word if anything that it injects is request-scoped, however indirectly. These checks stop
// the start where the application would otherwise run without some of its rules.

/** Each `forFeature` provides an `ImportedFeature` under this token, whether or not its own factory is ever called. */
export const IMPORTED_FEATURE = Symbol('ImportedFeature');

export interface ImportedFeature {
  feature: Feature;
  inject: NonNullable<FactoryProvider['inject']>;
}

export function requireOneStaticRoot(modules: ModulesContainer, moduleRef: ModuleRef): void {
  if ([...modules.values()].filter(({ providers }) => providers.has(SettingConfig)).length > 1) {
    throw new Error(
      'SettingModule.forRoot is imported more than once, and only one of them would get the rules. ' +
        'Import it in the root module alone: it is global.',
    );
  }
  if (isRequestScoped(moduleRef, SettingConfig)) {
    throw new Error(
      'SettingModule.forRootAsync depends on a request-scoped provider, directly or through another, and its options are ' +
        'needed once, at the start. Inject singletons only. The option "identify" is given each request.',
    );
  }
}

/** Lists the imported features that have not registered. While Nest is still making providers, a feature's name may not be known yet. */
export function unregisteredFeatures(modules: ModulesContainer, registry: SettingValidatorRegistry): ImportedFeature[] {
  return [...modules.values()].flatMap(({ providers }) => {
    if (!providers.has(IMPORTED_FEATURE)) return [];
    const imported = providers.get(IMPORTED_FEATURE)?.instance as Partial<ImportedFeature> | null;
    const { feature = { sequence: -1 }, inject = [] } = imported ?? {};
    return registry.hasRegistered(feature) ? [] : { feature, inject };
  });
}

export function requireFeaturesRegistered(
  modules: ModulesContainer,
  moduleRef: ModuleRef,
  registry: SettingValidatorRegistry,
): void {
  const problems = unregisteredFeatures(modules, registry).map((imported) => explainUnregistered(imported, moduleRef));
  if (problems.length > 0) throw new Error(problems.join('\n'));
}

function explainUnregistered({ feature, inject }: ImportedFeature, moduleRef: ModuleRef): string {
  const scoped = inject
    .map((entry) => (typeof entry === 'object' && 'token' in entry ? entry.token : entry))
    .filter((token) => isRequestScoped(moduleRef, token))
    .map((token) => (typeof token === 'function' ? token.name : String(token)));
  const cause =
    scoped.length > 0
      ? `It injects ${scoped.join(' and ')}, which is request-scoped or depends on a provider that is.`
      : 'Either it injects a request-scoped provider, or its imports provide another SettingValidatorRegistry.';
  return (
    `${feature.name ?? 'A feature with no name'} was imported and did not register its settings and validators. ${cause} ` +
    'Inject singletons only: a validator finds the domain, the user and the transaction in its context.'
  );
}
