import { type CanActivate, createParamDecorator, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import { Authenticator } from '../core/authenticator';
import { type Caller, MUTATION, QUERY } from '../core/caller';
import { SettingConfig, type SettingIdentifyInput } from '../core/options';
import { connectionOf } from './context-copier';

type Headers = SettingIdentifyInput['headers'];

/** An HTTP request, or graphql-ws's context for a whole connection, which has no headers. */
interface Request {
  headers?: Headers;
  connectionParams?: Record<string, unknown>;
  extra?: { request?: { headers: Headers } };
}

/** By the `info` of one field. The GraphQL context is no place for a caller, as a host may share it between operations. */
const callers = new WeakMap<GraphQLResolveInfo, Caller>();

const infoOf = (execution: ExecutionContext): GraphQLResolveInfo => execution.getArgByIndex<GraphQLResolveInfo>(3);

@Injectable()
abstract class AccessGuard implements CanActivate {
  protected abstract readonly privilege: string;

  constructor(
    @Inject(Authenticator) private readonly authenticator: Authenticator,
    @Inject(SettingConfig) private readonly config: SettingConfig,
  ) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const info = infoOf(execution);
    // graphql-js makes `variableValues` anew for each operation, and gives the same object to all of its fields.
    const caller = await this.authenticator.callerOf(info.variableValues, () => this.inputOf(execution));
    caller.require(this.privilege);
    callers.set(info, caller);
    return true;
  }

  private inputOf(execution: ExecutionContext): SettingIdentifyInput {
    const context = execution.getArgByIndex<(Request & { req?: Request }) | undefined>(2);
    // A context that is set under `subscriptions` gets no `req` from Nest.
    const req = context?.req ?? (context?.extra ? context : {});
    const { connectionHeaders } = this.config;
    if (req.headers) {
      // The host's own context has chosen the request. Parameters are added to it only where the host has listed them.
      const parameters = connectionHeaders.isListed && (connectionOf(context as object) as Request).connectionParams;
      return { request: req, headers: parameters ? connectionHeaders.merge(req.headers, parameters) : req.headers };
    }
    const request = req.extra?.request;
    const headers = connectionHeaders.merge(request?.headers ?? {}, req.connectionParams ?? {});
    return { request: request ?? req, headers };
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

/** The caller that the guard let in. */
export const CurrentCaller = createParamDecorator((_: unknown, execution: ExecutionContext) =>
  callers.get(infoOf(execution)),
);
