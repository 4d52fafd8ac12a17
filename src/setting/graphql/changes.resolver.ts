import { Inject, UseGuards } from '@nestjs/common';
import { Args, Context, Field, Info, Int, Subscription } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { finalize, map, NEVER, type Observable, takeUntil, timer } from 'rxjs';
import type { Caller } from '../core/caller';
import { overLimit } from '../core/limits';
import { SettingConfig } from '../core/options';
import { SettingError, throwOnBlocker } from '../core/setting-error';
import { violationAt } from '../core/violation';
import { changedNames } from '../read/changed-names';
import { EffectiveValues } from '../read/effective-values';
import { StateCache } from '../read/state-cache';
import { CurrentCaller, QueryGuard } from './access.guard';
import { ChangeStream, type SettingsChanged } from './change-stream';
import { connectionOf } from './context-copier';
import { SettingGraphQLError } from './setting-error.filter';
import { SettingResolver } from './setting-resolver.decorator';
import { Model } from './shared.models';

/** A timer cannot wait longer. A subscriber whose identity outlasts it subscribes again. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** By connection. Not a field of the resolver, which a host's request-scoped enhancer has Nest make for each operation. */
const subscriptions = new WeakMap<object, { count: number }>();

@Model('SettingsChanged')
class SettingsChangedModel implements SettingsChanged {
  @Field(() => Int) revision!: number;
  @Field(() => [String]) names!: string[];
}

@SettingResolver()
@UseGuards(QueryGuard)
export class ChangesResolver {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  @Subscription(() => SettingsChangedModel, {
    description: 'Names that the caller may read, as they change. Revisions in quick succession may come as one event.',
    resolve: (event: SettingsChanged) => event,
  })
  async settingsChanged(
    @CurrentCaller() caller: Caller,
    @Context() context: object,
    @Info() info: GraphQLResolveInfo,
    @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
  ): Promise<AsyncIterable<SettingsChanged>> {
    await this.cache.get(caller.domainId);
    const release = this.takePlace(connectionOf(context));
    const wanted = names && new Set(names);
    return opaqueIterable(
      () =>
        new ChangeStream(
          this.cache.observe(caller.domainId).pipe(takeUntil(expiry(caller, info)), finalize(release)),
          (before, after) =>
            changedNames(before, after, caller, this.values).filter((name) => wanted?.has(name) ?? true),
        ),
    );
  }

  /** Gives the function that frees the place. */
  private takePlace(connection: object): () => void {
    const { limits } = this.config;
    const open = subscriptions.get(connection) ?? { count: 0 };
    if (open.count >= limits.subscriptionsPerConnection) {
      throwOnBlocker([
        violationAt({}, overLimit(limits, 'subscriptionsPerConnection', 'A connection', 'subscriptions')),
      ]);
    }
    open.count++;
    subscriptions.set(connection, open);
    return () => {
      open.count--;
    };
  }
}

/**
 * Interceptors get this in the place of the stream, which leads to all of the domain's rows. It is a function because
 * `ClassSerializerInterceptor` leaves those alone, and in Nest 11 turns any object into one that cannot be iterated.
 */
function opaqueIterable<T>(open: () => AsyncIterator<T>): AsyncIterable<T> {
  return Object.assign(() => undefined, { [Symbol.asyncIterator]: open });
}

function expiry({ expiresAt }: Caller, info: GraphQLResolveInfo): Observable<never> {
  if (expiresAt === undefined) return NEVER;
  return timer(Math.min(LONGEST_TIMER_MS, Math.max(0, expiresAt - Date.now()))).pipe(
    map(() => {
      throw new SettingGraphQLError(new SettingError('UNAUTHENTICATED', 'The sign-in has expired.'), info);
    }),
  );
}
