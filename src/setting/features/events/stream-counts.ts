import { Observable } from 'rxjs';
import { unavailable } from '../../engine/store/database-errors';
import type { Caller } from '../../model/caller';
import { limitError, type SettingLimits } from '../../model/limits';
import { FairSlots } from '../../support/fair-slots';

/** A stream takes one slot for each this many bytes that its request keeps in memory. */
const BYTES_PER_SLOT = 16 * 1024;

export interface StreamOwner {
  caller: Caller;
  connection: object;
  /** What the stream's request keeps in memory for as long as the stream is open. */
  bytes: number;
}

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
  requireRoom({ caller, connection, bytes }: StreamOwner): void {
    const { limits } = this;
    if ((this.byConnection.get(connection) ?? 0) >= limits.subscriptionsPerConnection)
      throw limitError(limits, 'subscriptionsPerConnection', 'A connection', 'subscriptions');
    if ((this.byCaller.get(callerKey(caller)) ?? 0) + slotsFor(bytes) > limits.streamsPerCaller)
      throw limitError(
        limits,
        'streamsPerCaller',
        'A user',
        'open event streams, of which a long request counts as several',
      );
    this.slots.makeRoom(caller.domainId);
  }

  /** Counts one stream for as long as it is subscribed to. It fails if there is no room, or when another domain needs the slot. */
  hold(owner: StreamOwner): Observable<never> {
    const { caller, connection } = owner;
    const slots = slotsFor(owner.bytes);
    const count = (sign: 1 | -1): void => {
      const [key, own] = [callerKey(caller), (this.byCaller.get(callerKey(caller)) ?? 0) + sign * slots];
      if (own > 0) this.byCaller.set(key, own);
      else this.byCaller.delete(key);
      this.byConnection.set(connection, (this.byConnection.get(connection) ?? 0) + sign);
    };
    return new Observable((subscriber) => {
      this.requireRoom(owner);
      count(1);
      subscriber.add(() => count(-1));
      for (let n = 0; n < slots; n++) {
        const holder = { expire: (reason: Error): void => subscriber.error(reason) };
        this.slots.take(caller.domainId, holder);
        subscriber.add(() => this.slots.leave(caller.domainId, holder));
      }
    });
  }
}

function slotsFor(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / BYTES_PER_SLOT));
}

/** The key is unambiguous, as an id cannot hold NUL. */
function callerKey({ domainId, actor }: Caller): string {
  return `${domainId}\0${actor.user?.id}`;
}
