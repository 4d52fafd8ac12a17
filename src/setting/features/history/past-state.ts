import type { DomainState } from '../../engine/read/domain-state';
import { type PastQuery, type PastRevision, pastRevision, type PastRow, rowsAt } from '../../engine/store/rows-at';
import type { Session } from '../../engine/store/session';
import type { SettingRow } from '../../engine/store/setting-row';
import { SettingError } from '../../model/setting-error';
import type { Room } from '../../support/claim';

export interface PastStateRequest extends Pick<PastQuery, 'names' | 'level' | 'evenIfGone'> {
  revision: number;
  room?: Room;
}

/**
 * A domain's own rows at an earlier revision. It consists of the present state and the rows that have changed since, so its memory grows with
 * the changes and not with the domain. It is right only for the names and the levels that it was loaded for.
 */
export class PastState {
  private changedIds: ReadonlySet<string> | undefined;

  private constructor(
    readonly present: DomainState,
    readonly revision: number,
    /** The rows that have changed since the revision, as they were then. */
    readonly changed: readonly PastRow[],
    readonly history: PastRevision,
  ) {}

  /** @throws SettingError if there is no such revision, or the history no longer reaches it */
  static async load(session: Session, present: DomainState, request: PastStateRequest): Promise<PastState> {
    const { revision, room, ...filter } = request;
    const { domainId, revision: latest } = present;
    if (!Number.isInteger(revision) || revision < 0 || revision > latest) {
      throw new SettingError('BAD_USER_INPUT', `There is no revision ${revision}. The latest is ${latest}.`);
    }
    const query = { ...filter, domainId, from: revision, to: latest };
    const changed = await rowsAt(session, query, (bytes) => room?.reserve(2 * bytes));
    if (!changed)
      throw new SettingError('BAD_USER_INPUT', `The history no longer reaches back to revision ${revision}.`);
    return new PastState(present, revision, changed, await pastRevision(session, domainId, revision));
  }

  /** The rows that had this name at the revision, at every level. */
  rowsNamed(name: string): (PastRow | SettingRow)[] {
    const changedIds = (this.changedIds ??= new Set(this.changed.map(({ id }) => id)));
    return [
      ...this.changed.filter((row) => row.existed && row.name === name),
      ...this.present.rowsNamed(new Set([name])).filter(({ id }) => !changedIds.has(id)),
    ];
  }
}
