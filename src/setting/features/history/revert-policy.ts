import type { DefinitionCatalog } from '../../engine/registry/definition-catalog';
import type { PastRow } from '../../engine/store/rows-at';
import { secretUnderOpenName } from '../../engine/write/plan/row-editor';
import type { Caller } from '../../model/caller';
import type { Change } from '../../model/change-set';
import { worded } from '../../model/messages';
import type { ReplacedRecord } from '../../model/name-record';

/** Decides which earlier values a revert may bring back, as their names may have been retired, reused or protected since. */
export class RevertPolicy {
  /** @param revisionAt - When the earlier revision was made. It is null for revision 0 and for a pruned revision. */
  constructor(
    private readonly revisionAt: number | null,
    private readonly definitions: DefinitionCatalog,
  ) {}

  /** Whether the setting that had this name at the revision has been retired since. A name in use again counts only if it is now less protected. */
  crossesRetirementOf(name: string): boolean {
    const { definitions } = this;
    if (!this.crosses(definitions.recorded.retiredAt.get(name))) return false;
    return definitions.isRetired(name) || this.hasLostProtection(name);
  }

  /** Whether `oldName` belonged, at the revision, to another setting than the setting that has since been renamed to `newName`. */
  crossesReuseOf(oldName: string, newName: string): boolean {
    const { replaced, retiredAt } = this.definitions.recorded;
    // If the new name has been retired since, it too now belongs to another setting.
    const isHeir = ({ heirs }: ReplacedRecord): boolean =>
      heirs.includes(newName) && !this.crosses(retiredAt.get(newName));
    return replaced.some((record) => record.name === oldName && this.crosses(record.retiredAt) && !isHeir(record));
  }

  /** A revert shows what it brings back, so the caller must be allowed to see the value under each name that it has had. */
  requireRead(caller: Caller, { name, laterNames }: Pick<PastRow, 'name'> & Partial<PastRow>): void {
    for (const each of [name, ...(laterNames ?? [])]) this.definitions.historyAccess.requireRead(caller, each);
  }

  /** Returns a refusal if bringing the row back would show its value to people who may not see that value in the history. */
  refusalToExpose({ name, laterNames }: PastRow): Change | undefined {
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

  /** Whether the time lies at or after the revision's time. A revision that has no time counts as earlier than any time. */
  private crosses(time: number | undefined): boolean {
    return time !== undefined && time >= (this.revisionAt ?? 0);
  }

  private hasLostProtection(name: string): boolean {
    return this.definitions.historyAccess.hidesMoreThan(this.definitions.access, name);
  }
}
