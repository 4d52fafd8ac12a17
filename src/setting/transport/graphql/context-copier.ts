import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { isThenable } from '../../../rules/objects';

/** The key under which a copied context keeps what it was made from. On a WebSocket, that is graphql-ws's object for the connection. */
const ORIGIN = Symbol('origin');

interface Options {
  context?: unknown;
  subscriptions?: { 'graphql-ws'?: Options };
}

interface Context {
  [ORIGIN]?: object;
  req?: object;
  extra?: object;
}

/** An object that is the same for all operations of one WebSocket, whatever the host has made of its context. */
export function connectionOf(context: Context): object {
  return context[ORIGIN] ?? context.extra ?? context.req ?? context;
}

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
      const options = providers.get('GqlModuleOptions')?.instance as Options | undefined;
      copyEachContext(options);
      copyEachContext(options?.subscriptions?.['graphql-ws']);
    }
  }
}

function copyEachContext(options: Options | undefined): void {
  const given = options?.context;
  if (!given) return;
  options.context = (...args: unknown[]): unknown => {
    const context: unknown = typeof given === 'function' ? given.apply(options, args) : given;
    const copy = (settled: unknown): unknown => copyOf(settled, args[0]);
    return isThenable(context) ? context.then(copy) : copy(context);
  };
}

function copyOf(context: unknown, origin: unknown): unknown {
  if (typeof context !== 'object' || context === null) return context;
  return Object.assign(Object.create(Object.getPrototypeOf(context) as object | null) as object, context, {
    [ORIGIN]: origin,
  });
}
