// Finds the providers of a host that have to do with settings. A command runs the lifecycle hooks of these and of no others.
import { types } from 'node:util';
import type { ModulesContainer } from '@nestjs/core';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import { SettingValidatorRegistry } from '../../setting/engine/registry/setting-validator.registry';
import { SettingCoreModule } from '../../setting/module/setting-core.module';

/** Matches code that names the registry, or that calls one of its methods for registering. */
const USES_REGISTRY = /\bSettingValidatorRegistry\b|\.register(Create|Update|Pattern|Cross|Batch)?Validator\(/;

/** Everything that Nest calls hooks on: module classes, providers, controllers, guards and the like. */
export function allProviders(modules: ModulesContainer): InstanceWrapper[] {
  return [...modules.values()].flatMap(({ providers, controllers, injectables }) => [
    ...providers.values(),
    ...controllers.values(),
    ...injectables.values(),
  ]);
}

/**
 * Returns the providers of `SettingCoreModule`, the providers that can register a validator, and everything that they inject, however indirectly. The
 * factories of `forRootAsync` and `forFeature` are among them.
 */
export function relatedProviders(providers: readonly InstanceWrapper[]): Set<InstanceWrapper> {
  const isRegistry = ({ instance }: InstanceWrapper): boolean =>
    !types.isProxy(instance) && instance instanceof SettingValidatorRegistry;
  const related = new Set([
    ...providers.filter(({ host }) => host?.metatype === SettingCoreModule),
    ...providers.filter((provider) => injectedProviders(provider).some(isRegistry)),
    ...indirectUsers(providers),
  ]);
  // A set's iterator also visits what is added while it runs.
  for (const provider of related) for (const dependency of injectedProviders(provider)) related.add(dependency);
  return related;
}

function injectedProviders(provider: InstanceWrapper): InstanceWrapper[] {
  const properties = provider.getPropertiesMetadata() ?? [];
  return [...(provider.getCtorMetadata() ?? []), ...properties.map(({ wrapper }) => wrapper)].filter(Boolean);
}

/**
 * A provider can reach the registry without injecting it: through `ModuleRef`, or through a service of the host's that wraps it.
 * Nest's graph does not show that, so this reads the source of each provider's methods. A wrong match only runs a needless hook,
 * whereas a missed match would let a command write without a validator.
 */
function indirectUsers(providers: readonly InstanceWrapper[]): InstanceWrapper[] {
  const methods = new Map(providers.map((provider) => [provider, methodSources(provider)]));
  /** By provider, the names of its methods that lead to the registry. */
  const leading = new Map(providers.map((provider) => [provider, new Set<string>()]));
  for (let found = true; found;) {
    found = false;
    for (const [provider, own] of leading) {
      const callable = [provider, ...injectedProviders(provider)].flatMap((each) => [...(leading.get(each) ?? [])]);
      for (const [name, source] of methods.get(provider) ?? []) {
        if (own.has(name)) continue;
        if (!USES_REGISTRY.test(source) && !callable.some((other) => source.includes(`.${other}(`))) continue;
        own.add(name);
        found = true;
      }
    }
  }
  return providers.filter((provider) => leading.get(provider)?.size);
}

/** Returns the name and the source of each method, inherited ones included. A proxy is left alone, as it may throw outside a request. */
function methodSources({ instance }: InstanceWrapper): [name: string, source: string][] {
  const methods: [string, string][] = [];
  let holder: unknown = instance;
  for (; typeof holder === 'object' && holder && !types.isProxy(holder); holder = Object.getPrototypeOf(holder)) {
    if (holder === Object.prototype || Array.isArray(holder) || ArrayBuffer.isView(holder)) break;
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && name !== 'constructor')
        methods.push([name, Function.prototype.toString.call(value)]);
    }
  }
  return methods;
}
