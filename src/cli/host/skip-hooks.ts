import { ModulesContainer, NestApplicationContext } from '@nestjs/core';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import { allProviders, relatedProviders } from './related-providers';

const HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

/**
 * Starts an application context without the hooks of providers that have nothing to do with settings. Schedulers, queue workers and
 * consumers all start in such hooks.
 *
 * Nest has no step between making the providers and calling their hooks, so this wraps the method that calls them.
 */
export async function withoutUnrelatedHooks<T>(start: () => Promise<T>): Promise<T> {
  const { prototype } = NestApplicationContext;
  // oxlint-disable-next-line typescript/unbound-method -- it is called with its context below
  const { init } = prototype;
  prototype.init = function <Context extends NestApplicationContext>(this: Context): Promise<Context> {
    removeUnrelatedHooks(this.get(ModulesContainer));
    return init.call(this) as Promise<Context>;
  };
  try {
    return await start();
  } finally {
    prototype.init = init;
  }
}

function removeUnrelatedHooks(modules: ModulesContainer): void {
  const providers = allProviders(modules);
  // TypeORM's module closes the data source in its hook.
  const closing = providers.filter(({ name }) => name === 'TypeOrmCoreModule');
  // The providers are compared by instance, as several of them may provide the same object.
  const kept = new Set([...relatedProviders(providers), ...closing].flatMap(providerInstances));
  for (const instance of providers.flatMap(providerInstances).filter((each) => !kept.has(each))) {
    for (const hook of HOOKS) {
      if (typeof instance[hook] === 'function') Reflect.defineProperty(instance, hook, { value: () => undefined });
    }
  }
}

function providerInstances(provider: InstanceWrapper): Record<string, unknown>[] {
  const holders = [provider, ...(provider.isTransient ? provider.getStaticTransientInstances() : [])];
  return holders.map((holder) => holder?.instance as Record<string, unknown>).filter(Boolean);
}
