import { type CanActivate, createParamDecorator, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { Authenticator } from '../core/authenticator';
import { type Caller, MUTATION, QUERY } from '../core/caller';
import type { SettingIdentifyInput } from '../core/options';

const CALLER = Symbol('caller');

type Headers = SettingIdentifyInput['headers'];

/** On a WebSocket, `req` is graphql-ws's context for the whole connection, and has no headers. */
interface Request {
  headers?: Headers;
  connectionParams?: Record<string, unknown>;
  extra?: { request?: { headers: Headers } };
}

interface GraphQLContext {
  req?: Request;
  [CALLER]?: Caller;
}

const contextOf = (execution: ExecutionContext): GraphQLContext => execution.getArgByIndex<GraphQLContext>(2);

@Injectable()
abstract class AccessGuard implements CanActivate {
  protected abstract readonly privilege: string;

  constructor(@Inject(Authenticator) private readonly authenticator: Authenticator) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const context = contextOf(execution);
    const { req = {} } = context;
    // A connection outlives its token, so on a WebSocket each operation is a request of its own.
    const overSocket = !req.headers || req.headers.upgrade !== undefined;
    const caller = await this.authenticator.callerOf(overSocket ? context : req, () => inputOf(req));
    caller.require(this.privilege);
    context[CALLER] = caller;
    return true;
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
export const CurrentCaller = createParamDecorator(
  (_: unknown, execution: ExecutionContext) => contextOf(execution)[CALLER],
);

function inputOf(req: Request): SettingIdentifyInput {
  if (req.headers) return { request: req, headers: req.headers };
  const request = req.extra?.request;
  const parameters = Object.entries(req.connectionParams ?? {}).flatMap(([name, value]) =>
    typeof value === 'string' ? [[name.toLowerCase(), value] as const] : [],
  );
  return { request: request ?? req, headers: { ...request?.headers, ...Object.fromEntries(parameters) } };
}
