import { DomainState } from '../../read/domain-state';
import { bringForward, type StateCache } from '../../read/state-cache';
import { lockTimeout } from '../../store/database-errors';
import type { lockDomain } from '../../store/lock-domain';
import type { Session } from '../../store/session';
import type { Basis } from '../transaction.types';
import type { Write } from '../write';

/**
 * Asks for the domain's head, and gives the state at it. That takes a second statement only if the cache is behind.
 * @param ask - `lockDomain`, or `readHead` for a dry run.
 */
export async function readBasis(
  ask: typeof lockDomain,
  session: Session,
  { caller: { domainId }, deadline, limits }: Write,
  cache: StateCache,
): Promise<Basis> {
  // PostgreSQL's own lock_timeout is not enough: a statement waits for a locked table before it can set that.
  const head = await deadline.within(limits.lockTimeoutMs, () => lockTimeout(limits), ask(session, domainId, limits));
  const cached = cache.known(domainId);
  const known = cached ?? DomainState.empty(domainId);
  const current = known.isAt(head) ? known : await deadline.race(bringForward(session, domainId, cached));
  return { current, now: head.now };
}
