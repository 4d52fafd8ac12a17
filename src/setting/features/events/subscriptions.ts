import { Inject, Injectable } from '@nestjs/common';
import { catchError, map, NEVER, type Observable, takeUntil, timer } from 'rxjs';
import { SettingConfig } from '../../config/options';
import type { DomainState } from '../../engine/read/domain-state';
import { EffectiveValues } from '../../engine/read/effective-values';
import { StateCache } from '../../engine/read/state-cache';
import type { Caller } from '../../model/caller';
import type { Level } from '../../model/level';
import { SettingError } from '../../model/setting-error';
import { ByteBudget } from '../../support/byte-budget';
import { Claim } from '../../support/claim';
import { heapBytesOf } from '../../support/heap';
import { lengthAsJson } from '../../support/json-pieces';
import { toSettingError } from '../../support/log';
import { Pace } from '../../support/pace';
import type { Subscriber } from '../../transport/call';
import { EffectiveSettings } from '../values/effective-settings';
import { ChangeStream, type Report } from './change-stream';
import { changedNames } from './changed-names';
import { StreamCounts } from './stream-counts';

/** A timer cannot wait longer than this. If a sign-in lasts longer, its stream ends after this time, and the client must subscribe again. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface SubscriptionRequest extends Subscriber {
  /** Without a level, the stream covers all that the caller can reach, and the levels of its `mySettings`. */
  level?: Level;
  names?: readonly string[] | null;
}

/** Changes as they happen, for GraphQL's subscription and for server-sent events. */
@Injectable()
export class Subscriptions {
  private readonly counts: StreamCounts;
  /** Each domain's streams make their events one after another, and yield to the event loop between them. */
  private readonly turns = new Map<string, { last: Promise<unknown>; pace: Pace }>();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(ByteBudget) private readonly budget: ByteBudget,
  ) {
    this.counts = new StreamCounts(config.limits);
  }

  /** Checks that the caller can subscribe now, and returns the function that starts the stream. */
  async admit(
    caller: Caller,
    { connection, level, names, requestBytes = 0, onStall, toError = (error) => error }: SubscriptionRequest,
  ): Promise<() => ChangeStream> {
    const view = this.effective.viewFor(caller, level ?? (caller.target.partnerDomain ? 'mine' : undefined));
    const { domainId } = view.caller;
    await this.cache.get(domainId);
    // The names are held twice: in the request, and as a set.
    const owner = { caller, connection, bytes: requestBytes + 2 * heapBytesOf(names) };
    this.counts.requireRoom(owner);

    const wanted = names && new Set(names);
    const converted = (error: unknown): never => {
      throw toError(toSettingError(error, 'The event stream'));
    };
    const states = this.cache
      .observe(domainId)
      .pipe(takeUntil(expiry(caller)), takeUntil(this.counts.hold(owner)), catchError(converted));
    const report = (before: DomainState, after: DomainState): Promise<Report> =>
      this.inTurn(domainId, async (pace) => {
        const changed = await changedNames([before, after], view, this.values, pace);
        return this.withRoom(caller, wanted ? changed.filter((name) => wanted.has(name)) : changed);
      }).catch(converted);
    return () => new ChangeStream(states, { report, stallTimeoutMs: this.config.limits.stallTimeoutMs, onStall });
  }

  private async withRoom({ domainId }: Caller, names: string[]): Promise<Report> {
    const claim = new Claim(this.budget, domainId);
    const sent = claim.keep();
    // If the reservation fails, the claim holds nothing, so nothing needs to be released.
    await claim.reserve(2 * lengthAsJson(names), { streamed: true });
    return { names, sent };
  }

  private inTurn<T>(domainId: string, work: (pace: Pace) => Promise<T>): Promise<T> {
    const turn = this.turns.get(domainId) ?? { last: Promise.resolve(), pace: new Pace() };
    const done = turn.last.then(() => turn.pace.giveWay()).then(() => work(turn.pace));
    const leave = (): unknown => turn.last === last && this.turns.delete(domainId);
    const last: Promise<unknown> = (turn.last = done.then(leave, leave));
    this.turns.set(domainId, turn);
    return done;
  }
}

function expiry({ actor: { expiresAt } }: Caller): Observable<never> {
  if (expiresAt === undefined) return NEVER;
  return timer(Math.min(LONGEST_TIMER_MS, Math.max(0, expiresAt - Date.now()))).pipe(
    map(() => {
      throw new SettingError('UNAUTHENTICATED', 'The sign-in has expired.');
    }),
  );
}
