import { type InjectionToken, Scope } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';

/** With the scope of its dependencies taken into account. Gives nothing if no module provides it. */
export function scopeOf(moduleRef: ModuleRef, token: InjectionToken): Scope | undefined {
  try {
    return moduleRef.introspect(token as string).scope;
  } catch {
    return undefined;
  }
}

export function isRequestScoped(moduleRef: ModuleRef, token: InjectionToken): boolean {
  return scopeOf(moduleRef, token) === Scope.REQUEST;
}
