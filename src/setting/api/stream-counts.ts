import { Observable } from 'rxjs';
import type { Caller } from '../core/caller';
import { FairSlots } from '../core/fair-slots';
import { limitError, type SettingLimits } from '../core/limits';
import { unavailable } from '../store/database-errors';

/** Holds the open event streams to their limits: for a connection, for a caller and for the process. */
export class StreamCounts {
  private readonly byConnection = new WeakMap<object, number>();
  private readonly byCaller = new Map<string, number>();
  private readonly slots: FairSlots;

  constructor(private readonly limits: Required<SettingLimits>) {
    this.slots = new FairSlots(limits.streams, () =>
      unavailable(`${limits.streams} event streams are already open (limits.streams). Try again shortly.`),
    );
  }

  /** @throws SettingError if the caller may open no further stream */
  requireRoom(caller: Caller, connection: object): void {
    const { limits } = this;
    if ((this.byConnection.get(connection) ?? 0) >= limits.subscriptionsPerConnection)
      throw limitError(limits, 'subscriptionsPerConnection', 'A connection', 'subscriptions');
    if ((this.byCaller.get(callerKey(caller)) ?? 0) >= limits.streamsPerCaller)
      throw limitError(limits, 'streamsPerCaller', 'A user', 'open event streams');
    this.slots.makeRoom(caller.domainId);
  }

  /** Counts one stream for as long as it is subscribed to. It fails if there is no room, or when another domain needs the slot. */
  hold(caller: Caller, connection: object): Observable<never> {
    const count = (change: number): void => {
      const [key, own] = [callerKey(caller), (this.byCaller.get(callerKey(caller)) ?? 0) + change];
      if (own > 0) this.byCaller.set(key, own);
      else this.byCaller.delete(key);
      this.byConnection.set(connection, (this.byConnection.get(connection) ?? 0) + change);
    };
    return new Observable((subscriber) => {
      this.requireRoom(caller, connection);
      const holder = { expire: (reason: Error): void => subscriber.error(reason) };
      this.slots.take(caller.domainId, holder);
      count(1);
      return () => {
        this.slots.leave(caller.domainId, holder);
        count(-1);
      };
    });
  }
}

/** An id cannot hold NUL. */
function callerKey({ domainId, user }: Caller): string {
  return `${domainId}\0${user?.id}`;
}
