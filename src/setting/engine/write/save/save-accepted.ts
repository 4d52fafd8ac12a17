import { saveRevisions } from '../../store/save-revision';
import type { Session } from '../../store/session';
import type { Accepted } from '../transaction.types';

/**
 * Saves validated writes. A build that governs one of their names may have started while they were validated. Where that could
 * matter, the save locks the recorded names until the commit, and the writes are checked against those names once more.
 * @throws SettingError if a write is refused after all. The caller must then roll back.
 */
export async function saveAccepted(session: Session, accepted: readonly Accepted[]): Promise<void> {
  const checks = accepted.flatMap(({ confirmNames }) => confirmNames ?? []);
  const namesVersion = await saveRevisions(session, accepted, checks.length > 0);
  for (const check of checks) await check(session, namesVersion);
}
