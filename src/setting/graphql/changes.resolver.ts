import { Inject, UseGuards } from '@nestjs/common';
import { Args, Field, Int, Subscription } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import type { SettingsChanged } from '../api/change-stream';
import { Subscriptions } from '../api/subscriptions';
import type { Caller } from '../core/caller';
import { type LevelInput, requestedLevel } from '../core/requested-level';
import { CurrentCaller, LevelQueryGuard } from './access.guard';
import { connectionOf } from './context-copier';
import { LevelArg } from './level.argument';
import { requestOf } from './operation-claims';
import { FieldInfo, OperationContext } from './own-arguments';
import { SettingGraphQLError } from './setting-error.filter';
import { SettingResolver } from './setting-resolver.decorator';
import { Model } from './shared.models';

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
        onStall: () => requestOf(context)?.socket.destroy(),
        toError: (error) => new SettingGraphQLError(error, info),
      }),
    );
  }
}

/**
 * Interceptors get this in the place of the stream, which leads to all of the domain's rows. It is a function because
 * `ClassSerializerInterceptor` leaves those alone, and in Nest 11 turns any object into one that cannot be iterated.
 */
function opaqueIterable<T>(open: () => AsyncIterator<T>): AsyncIterable<T> {
  return Object.assign(() => undefined, { [Symbol.asyncIterator]: open });
}
