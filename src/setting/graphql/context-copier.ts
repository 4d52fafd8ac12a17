import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { isThenable } from '../../rules/objects';

/**
 * Gives each GraphQL operation a copy of the host's `context`, as @nestjs/apollo 14 does by itself. Version 13 writes the
 * first request onto a context that the host shares, and every later caller would be identified by that request.
 */
@Injectable()
export class ContextCopier implements OnModuleInit {
  constructor(@Inject(ModulesContainer) private readonly modules: ModulesContainer) {}

  /** This module is global, so Nest calls this before `GraphQLModule` reads its options. */
  onModuleInit(): void {
    for (const { providers } of this.modules.values()) {
      const options = providers.get('GqlModuleOptions')?.instance as { context?: unknown } | undefined;
      const given = options?.context;
      if (!given) continue;
      options.context = (...args: unknown[]): unknown => {
        const context: unknown = typeof given === 'function' ? given.apply(options, args) : given;
        return isThenable(context) ? context.then(copyOf) : copyOf(context);
      };
    }
  }
}

function copyOf(context: unknown): unknown {
  if (typeof context !== 'object' || context === null) return context;
  return Object.assign(Object.create(Object.getPrototypeOf(context) as object | null) as object, context);
}
