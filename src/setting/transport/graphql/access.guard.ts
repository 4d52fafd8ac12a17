import {
  applyDecorators,
  type CanActivate,
  type ExecutionContext,
  Inject,
  Injectable,
  SetMetadata,
  UseGuards,
} from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import { SettingConfig } from '../../config/options';
import type { Caller } from '../../model/caller';
import { Authenticator } from '../auth/authenticator';
import { HostGuards } from '../auth/host-guards';
import { toHttpContext } from './http-context';
import { toIdentifyInput } from './identify-input';
import { contextOf, infoOf, ownArgument } from './own-arguments';
import { forbidCaching } from './response.plugin';

/** Each operation's caller. The key is `variableValues`, which graphql-js makes anew for each operation and gives to all of its fields. */
const callersOfOperations = new WeakMap<object, Promise<Caller>>();

/** Each field's caller, by the field's `info`. The GraphQL context cannot hold the caller, as a host may share one context between operations. */
const callers = new WeakMap<GraphQLResolveInfo, Caller>();

const NEEDS = Symbol('needs');

/**
 * Admits only callers with this privilege to a resolver, or to one of its methods.
 * @param byLevel - Also admits a caller who has only the privilege of a level. The operation must then check the level.
 */
export function Needs(privilege: string, byLevel = false): ClassDecorator & MethodDecorator {
  return applyDecorators(SetMetadata(NEEDS, [privilege, byLevel]), UseGuards(AccessGuard));
}

@Injectable()
class AccessGuard implements CanActivate {
  constructor(
    @Inject(HostGuards) private readonly guards: HostGuards,
    @Inject(Authenticator) private readonly authenticator: Authenticator,
    @Inject(SettingConfig) private readonly config: SettingConfig,
  ) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const info = infoOf(execution);
    forbidCaching(contextOf(execution), info);
    const signedIn = callersOfOperations.get(info.variableValues) ?? this.signIn(execution);
    callersOfOperations.set(info.variableValues, signedIn);
    const needs: unknown =
      Reflect.getMetadata(NEEDS, execution.getHandler()) ?? Reflect.getMetadata(NEEDS, execution.getClass());
    callers.set(info, (await signedIn).admittedTo(...(needs as [string, boolean])));
    return true;
  }

  private async signIn(execution: ExecutionContext): Promise<Caller> {
    const input = toIdentifyInput(contextOf(execution), this.config);
    if (!this.guards.isEmpty) await this.guards.run(toHttpContext(execution, input), contextOf(execution));
    return this.authenticator.identify(input);
  }
}

export function callerOfField(info: GraphQLResolveInfo): Caller {
  return callers.get(info) as Caller;
}

export const CurrentCaller = ownArgument((execution) => callerOfField(infoOf(execution)));
