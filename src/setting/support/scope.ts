import { type InjectionToken, Scope } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';

/** A provider's scope, with that of its dependencies taken into account. Returns undefined if no module provides the token. */
export function providerScope(moduleRef: ModuleRef, token: InjectionToken): Scope | undefined {
  try {
    return moduleRef.introspect(token as string).scope;
  } catch {
    return undefined;
  }
}

export function isRequestScoped(moduleRef: ModuleRef, token: InjectionToken): boolean {
  return providerScope(moduleRef, token) === Scope.REQUEST;
}
