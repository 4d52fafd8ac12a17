import { Inject, UseGuards } from '@nestjs/common';
import { Args, Field, Int, Subscription } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import type { Caller } from '../../model/caller';
import { type LevelInput, requestedLevel } from '../../model/requested-level';
import { heapBytesOf } from '../../support/heap';
import { CurrentCaller, LevelQueryGuard } from '../../transport/graphql/access.guard';
import { connectionOf } from '../../transport/graphql/context-copier';
import { Model } from '../../transport/graphql/graphql-types';
import { LevelArg } from '../../transport/graphql/level.argument';
import { requestOf } from '../../transport/graphql/operation-claims';
import { FieldInfo, OperationContext } from '../../transport/graphql/own-arguments';
import { SettingGraphQLError } from '../../transport/graphql/setting-error.filter';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import type { SettingsChanged } from './change-stream';
import { Subscriptions } from './subscriptions';

/** The memory of one token of a parsed query, with its node. */
const TOKEN_BYTES = 300;

@Model('SettingsChanged')
class SettingsChangedModel implements SettingsChanged {
  @Field(() => Int) revision!: number;
  @Field(() => [String]) names!: string[];
}

@SettingResolver()
@UseGuards(LevelQueryGuard)
export class ChangesResolver {
  constructor(@Inject(Subscriptions) private readonly subscriptions: Subscriptions) {}

  @Subscription(() => SettingsChangedModel, {
    description: 'Names that the caller may read, as they change. Revisions in quick succession may come as one event.',
    resolve: (event: SettingsChanged) => event,
  })
  async settingsChanged(
    @CurrentCaller() caller: Caller,
    @OperationContext() context: object,
    @FieldInfo() info: GraphQLResolveInfo,
    @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
    @LevelArg() level?: LevelInput | null,
  ): Promise<AsyncIterable<SettingsChanged>> {
    return opaqueIterable(
      await this.subscriptions.admit(caller, {
        connection: connectionOf(context),
        level: requestedLevel(undefined, level),
        names,
        requestBytes: bytesOfOperation(info),
        onStall: () => requestOf(context)?.socket.destroy(),
        toError: (error) => new SettingGraphQLError(error, info),
      }),
    );
  }
}

/** The query, as text and parsed, and its variables. */
function bytesOfOperation({ operation: { loc }, variableValues }: GraphQLResolveInfo): number {
  let tokens = 0;
  for (let token = loc?.startToken ?? null; token; token = token.next) tokens++;
  for (let token = loc?.startToken.prev; token; token = token.prev) tokens++;
  return tokens * TOKEN_BYTES + 2 * heapBytesOf(loc?.source.body) + heapBytesOf(variableValues);
}

/**
 * Interceptors get this in the place of the stream, which leads to all of the domain's rows. It is a function because
 * `ClassSerializerInterceptor` leaves those alone, and in Nest 11 turns any object into one that cannot be iterated.
 */
function opaqueIterable<T>(open: () => AsyncIterator<T>): AsyncIterable<T> {
  return Object.assign(() => undefined, { [Symbol.asyncIterator]: open });
}
