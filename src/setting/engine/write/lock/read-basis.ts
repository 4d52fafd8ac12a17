import { GLOBAL_ID } from '../../../model/level';
import { DomainState } from '../../read/domain-state';
import type { StateCache } from '../../read/state-cache';
import { stateAt } from '../../read/state-loader';
import { lockTimeout } from '../../store/database-errors';
import { type Lock, type lockDomain, readHead } from '../../store/lock-domain';
import type { Session } from '../../store/session';
import type { Basis } from '../transaction.types';
import type { Write } from '../write';

/**
 * Asks for the domain's head, and returns the state at that head. That takes a second statement only if the cache is behind.
 * @param ask - `lockDomain`, or `readHead` for a dry run.
 */
export async function readBasis(
  ask: typeof lockDomain,
  session: Session,
  write: Write,
  cache: StateCache,
): Promise<Basis & Pick<Lock, 'holder'>> {
  const { domainId } = write.caller;
  const { loader, global } = cache;
  // A global write takes its locks once it has checked the domains.
  const asking: typeof ask = domainId === GLOBAL_ID ? readHead : ask;
  const head = await withLockTimeout(
    write,
    asking(session, domainId, write.limits, write.registry.definitions.anyGlobal),
  );
  await write.deadline.race(loader.names.catchUp(session, head.namesVersion));
  const cached = cache.known(domainId);
  const current =
    (loader.restoring ? undefined : stateAt(head, cached ?? DomainState.empty(domainId), global.state)) ??
    (await write.deadline.race(loader.bringForward(session, domainId, cached, global.state)));
  return { current, now: head.now, holder: head.holder };
}

/** PostgreSQL's own lock_timeout is not enough: a statement may wait for a locked table before it has set that time-out. */
export function withLockTimeout<T>({ deadline, limits }: Write, waiting: Promise<T>): Promise<T> {
  return deadline.within(limits.lockTimeoutMs, () => lockTimeout(limits), waiting);
}
