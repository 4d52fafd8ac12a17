import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import { MUTATION, QUERY } from '../../../contract/privileges';
import { SettingConfig } from '../../config/options';
import type { Caller } from '../../model/caller';
import { Authenticator } from '../auth/authenticator';
import { HostGuards } from '../auth/host-guards';
import { httpContextOf } from './http-context';
import { identifyInputOf } from './identify-input';
import { contextOf, infoOf, ownArgument } from './own-arguments';
import { forbidCaching } from './response.plugin';

/** By `variableValues`, which graphql-js makes anew for each operation and gives to all of its fields. */
const callersOfOperations = new WeakMap<object, Promise<Caller>>();

/** By the `info` of one field. The GraphQL context is no place for a caller, as a host may share it between operations. */
const callers = new WeakMap<GraphQLResolveInfo, Caller>();

@Injectable()
abstract class AccessGuard implements CanActivate {
  protected abstract readonly privilege: string;
  protected readonly byLevel: boolean = false;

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
    callers.set(info, (await signedIn).admittedTo(this.privilege, this.byLevel));
    return true;
  }

  private async signIn(execution: ExecutionContext): Promise<Caller> {
    const input = identifyInputOf(contextOf(execution), this.config);
    if (!this.guards.isEmpty) await this.guards.run(httpContextOf(execution, input), contextOf(execution));
    return this.authenticator.callerOf(input);
  }
}

@Injectable()
export class QueryGuard extends AccessGuard {
  protected readonly privilege = QUERY;
}

@Injectable()
export class MutationGuard extends AccessGuard {
  protected readonly privilege = MUTATION;
}

/** These two also let in those who have only the privilege of a level. The operation checks the level. */
@Injectable()
export class LevelQueryGuard extends QueryGuard {
  protected override readonly byLevel = true;
}

@Injectable()
export class LevelMutationGuard extends MutationGuard {
  protected override readonly byLevel = true;
}

/** The caller that the guard let in. */
export function callerOfField(info: GraphQLResolveInfo): Caller {
  return callers.get(info) as Caller;
}

export const CurrentCaller = ownArgument((execution) => callerOfField(infoOf(execution)));
