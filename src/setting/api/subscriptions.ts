import { Inject, Injectable } from '@nestjs/common';
import { finalize, map, NEVER, type Observable, takeUntil, timer } from 'rxjs';
import type { Caller } from '../core/caller';
import type { Level } from '../core/level';
import { limitError } from '../core/limits';
import { SettingConfig } from '../core/options';
import { SettingError } from '../core/setting-error';
import { changedNames } from '../read/changed-names';
import { EffectiveSettings } from '../read/effective-settings';
import { EffectiveValues } from '../read/effective-values';
import { StateCache } from '../read/state-cache';
import { ChangeStream } from './change-stream';

/** A timer cannot wait longer. A subscriber whose identity outlasts it subscribes again. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface SubscriptionRequest {
  /** Any object that all subscriptions of one connection have in common. */
  connection: object;
  /** Without it, all that the caller can reach, and the levels of its `mySettings`. */
  level?: Level;
  names?: readonly string[] | null;
  /** Converts the error that ends the stream to the form that its API needs. */
  toError?(this: void, error: SettingError): Error;
}

/** Changes as they happen, for GraphQL's subscription and for server-sent events. */
@Injectable()
export class Subscriptions {
  private readonly byConnection = new WeakMap<object, { count: number }>();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** Rejects if the caller cannot subscribe now. Otherwise it gives the function that starts the stream. */
  async admit(
    caller: Caller,
    { connection, level, names, toError = (error) => error }: SubscriptionRequest,
  ): Promise<() => ChangeStream> {
    const view = this.effective.viewOf(caller, level ?? (caller.partnerDomain ? 'mine' : undefined));
    const { domainId } = view.caller;
    await this.cache.get(domainId);
    const release = this.countSubscription(connection);
    const wanted = names && new Set(names);
    return () =>
      new ChangeStream(
        this.cache.observe(domainId).pipe(takeUntil(expiry(caller, toError)), finalize(release)),
        (before, after) => changedNames(before, after, view, this.values).filter((name) => wanted?.has(name) ?? true),
      );
  }

  /** Counts one against the connection's limit, and gives the function that takes it off again. */
  private countSubscription(connection: object): () => void {
    const { limits } = this.config;
    const open = this.byConnection.get(connection) ?? { count: 0 };
    if (open.count >= limits.subscriptionsPerConnection) {
      throw limitError(limits, 'subscriptionsPerConnection', 'A connection', 'subscriptions');
    }
    open.count++;
    this.byConnection.set(connection, open);
    return () => {
      open.count--;
    };
  }
}

function expiry({ expiresAt }: Caller, toError: (error: SettingError) => Error): Observable<never> {
  if (expiresAt === undefined) return NEVER;
  return timer(Math.min(LONGEST_TIMER_MS, Math.max(0, expiresAt - Date.now()))).pipe(
    map(() => {
      throw toError(new SettingError('UNAUTHENTICATED', 'The sign-in has expired.'));
    }),
  );
}
