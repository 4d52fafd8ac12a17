import type { ExecutionContext } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import type { OperationId } from '../../../contract/operations';
import type { Caller } from '../../model/caller';
import type { Level } from '../../model/level';
import { type LevelInput, requestedLevel } from '../../model/requested-level';
import type { Room } from '../../support/claim';
import { heapBytesOf } from '../../support/heap';
import type { GraphqlCall, Subscriber } from '../call';
import type { RouteParameters } from '../http/route-pattern';
import { callerOfField } from './access.guard';
import { connectionOf } from './context-copier';
import { requestOf } from './operation-claims';
import { contextOf, infoOf } from './own-arguments';
import { selectedFields } from './selected-fields';
import { SettingGraphQLError } from './setting-error.filter';

/** The memory of one token of a parsed query, with its node. */
const TOKEN_BYTES = 300;

/** What a feature's resolver gets for one root field. */
export class FieldCall implements Omit<GraphqlCall<OperationId>, 'input'> {
  readonly caller: Caller;
  readonly level: Level | undefined;

  constructor(
    readonly input: { level?: LevelInput | null },
    private readonly execution: ExecutionContext,
    private readonly claim: () => Room,
  ) {
    this.caller = callerOfField(infoOf(execution));
    this.level = requestedLevel(undefined, input.level);
  }

  get room(): Room {
    return this.claim();
  }

  get pathParameters(): RouteParameters | undefined {
    return (contextOf(this.execution) as { req?: { params?: RouteParameters } } | undefined)?.req?.params;
  }

  selectedFields(): Set<string> {
    return selectedFields(infoOf(this.execution));
  }

  subscriber(): Subscriber {
    const [context, info] = [contextOf(this.execution), infoOf(this.execution)];
    return {
      connection: connectionOf(context),
      requestBytes: operationBytes(info),
      onStall: () => requestOf(context)?.socket.destroy(),
      toError: (error) => new SettingGraphQLError(error, info),
    };
  }
}

/** The memory of the query, as text and parsed, and of its variables. */
function operationBytes({ operation: { loc }, variableValues }: GraphQLResolveInfo): number {
  let tokens = 0;
  for (let token = loc?.startToken ?? null; token; token = token.next) tokens++;
  for (let token = loc?.startToken.prev; token; token = token.prev) tokens++;
  return tokens * TOKEN_BYTES + 2 * heapBytesOf(loc?.source.body) + heapBytesOf(variableValues);
}
