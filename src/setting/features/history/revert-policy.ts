import type { DomainState } from '../../engine/read/domain-state';
import type { DefinitionCatalog } from '../../engine/registry/definition-catalog';
import { type PastRevision, pastRevision, type PastRow, rowsAt } from '../../engine/store/rows-at';
import type { Session } from '../../engine/store/session';
import { secretUnderOpenName } from '../../engine/write/plan/row-editor';
import type { Caller } from '../../model/caller';
import type { Change } from '../../model/change-set';
import type { Level } from '../../model/level';
import { worded } from '../../model/messages';
import type { ReplacedRecord } from '../../model/name-record';
import { SettingError } from '../../model/setting-error';
import type { Room } from '../../support/claim';

/** What a revert goes back to, and for which rows. */
export interface Destination {
  revision: number;
  names: ReadonlySet<string> | undefined;
  level: Level;
  room: Room | undefined;
}

/** What lies between a domain's present state and an earlier revision, and which of the earlier values may come back. */
export class WayBack {
  private constructor(
    readonly revision: number,
    /** The rows that have changed since, as they were then. */
    readonly touched: readonly PastRow[],
    readonly target: PastRevision,
    private readonly definitions: DefinitionCatalog,
  ) {}

  /** @throws SettingError if there is no such revision, or the history no longer reaches it */
  static async to(
    { revision, names, level, room }: Destination,
    state: DomainState,
    session: Session,
    definitions: DefinitionCatalog,
  ): Promise<WayBack> {
    if (!Number.isInteger(revision) || revision < 0 || revision > state.revision) {
      throw new SettingError('BAD_USER_INPUT', `There is no revision ${revision}. The latest is ${state.revision}.`);
    }
    const renamed = definitions.renamed.filter(({ name }) => names?.has(name) ?? true);
    const query = {
      domainId: state.domainId,
      from: revision,
      to: state.revision,
      names: names && [...names, ...renamed.map(({ from }) => from.name)],
      level,
      evenIfGone: renamed.map(({ name }) => name),
    };
    const touched = await rowsAt(session, query, (bytes) => room?.reserve(2 * bytes));
    if (!touched)
      throw new SettingError('BAD_USER_INPUT', `The history no longer reaches back to revision ${revision}.`);
    return new WayBack(revision, touched, await pastRevision(session, state.domainId, revision), definitions);
  }

  /** Whether the setting that had this name then has been retired since. */
  crossesRetirementOf(name: string): boolean {
    const { definitions } = this;
    if (!this.crosses(definitions.recorded.retiredAt.get(name))) return false;
    return definitions.isRetired(name) || this.hasLostProtection(name);
  }

  /** Whether the old name then belonged to another setting than the one that has been renamed from it since. */
  crossesReuseOf(oldName: string, newName: string): boolean {
    const { replaced, retiredAt } = this.definitions.recorded;
    // An heir's name that has been retired too now belongs to another setting as well.
    const isHeir = ({ heirs }: ReplacedRecord): boolean =>
      heirs.includes(newName) && !this.crosses(retiredAt.get(newName));
    return replaced.some((record) => record.name === oldName && this.crosses(record.retiredAt) && !isHeir(record));
  }

  /** A revert shows what it brings back, so the caller must be allowed to see the value under each name that it has had. */
  requireRead(caller: Caller, { name, laterNames }: Pick<PastRow, 'name'> & Partial<PastRow>): void {
    for (const each of [name, ...(laterNames ?? [])]) this.definitions.historyAccess.requireRead(caller, each);
  }

  /** A refusal, if others would see the row's value who may not see it in the history. */
  exposure({ name, laterNames }: PastRow): Change | undefined {
    const { definitions } = this;
    if (this.crossesRetirementOf(name) && this.hasLostProtection(name)) {
      const problem = worded(
        '{name} has been retired. Its earlier values are protected, so they cannot be brought back.',
        { name },
      );
      return { kind: 'malformed', name, code: 'UNGOVERNED', problem };
    }
    const secret = laterNames?.find((later) => definitions.historyAccess.secrets.has(later));
    if (secret === undefined || definitions.isSecret(name)) return undefined;
    return { kind: 'malformed', name: secret, code: 'SECRET', problem: secretUnderOpenName(secret) };
  }

  /** Whether the time lies after the revision. A pruned revision has no time, and counts as earlier. */
  private crosses(time: number | undefined): boolean {
    return time !== undefined && time >= (this.target.at ?? 0);
  }

  private hasLostProtection(name: string): boolean {
    return this.definitions.historyAccess.hidesMoreThan(this.definitions.access, name);
  }
}
