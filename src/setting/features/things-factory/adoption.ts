import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import { DomainWork } from '../../engine/chores/domain-work';
import type { DomainState } from '../../engine/read/domain-state';
import { EffectiveValues } from '../../engine/read/effective-values';
import { StateCache } from '../../engine/read/state-cache';
import { type Revision, saveRevisions } from '../../engine/store/save-revision';
import type { SettingRow } from '../../engine/store/setting-row';
import { RowEditor } from '../../engine/write/plan/row-editor';
import { DOMAIN } from '../../model/level';
import { SettingError } from '../../model/setting-error';

export interface ForeignRow extends Omit<SettingRow, 'sealed' | 'locked' | 'version'> {
  /** For an override: its setting's id. */
  settingId: string | null;
}

export interface Adopted {
  /** The domain's state with the copied rows in it, whether or not they were saved. */
  state: DomainState;
  copied: SettingRow[];
  /** The rows that were not copied, because the module already stores another value for them. */
  differing: ForeignRow[];
}

/** Copies things-factory's rows in. This is the only write that is not validated: values that are in use must arrive, whatever today's rules say. */
@Injectable()
export class Adoption {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** What the module has stored or deleted already wins, so a second run undoes no edit, rename or delete. */
  adopt(domainId: string, rows: readonly ForeignRow[], dryRun: boolean): Promise<Adopted> {
    return this.work.locked(domainId, async (session, lock) => {
      const current = await this.cache.loader.bringForward(session, domainId, undefined);
      const deleted = await session.query<{ id: string }>(
        `SELECT row_id::text AS id FROM ${session.tables.history} WHERE domain_id = $1 AND action = 'DELETE'`,
        [domainId],
      );
      const gone = new Set<string | null>(deleted.map(({ id }) => id));
      const revision: Revision = {
        domainId,
        revision: lock.revision + 1,
        stamp: null,
        at: lock.now,
        writer: null,
        comment: 'Adopted from things-factory',
      };
      const editor = new RowEditor(revision, this.values);

      const copied: SettingRow[] = [];
      const differing: ForeignRow[] = [];
      for (const row of rows) {
        const { id, level, createdAt, updatedAt, creator, updater } = row;
        const name = (level !== DOMAIN && current.rowById(row.settingId ?? '')?.name) || row.name;
        const present = current.rowById(id) ?? current.row(level, name);
        if (present) {
          if (this.values.textIfReadable(domainId, present) !== row.value) differing.push(row);
        } else if (!gone.has(id) && !gone.has(row.settingId)) {
          copied.push({ ...editor.created({ level, name }, row, id), createdAt, updatedAt, creator, updater });
        }
      }

      const state = current.with(revision, [], copied).restamped();
      const { domainRows, domainBytes } = this.config.limits;
      if (copied.length > 0 && (state.totals.rows > domainRows || state.totals.textBytes > domainBytes)) {
        throw new SettingError(
          'BAD_USER_INPUT',
          `The domain ${domainId} would pass limits.domainRows or limits.domainBytes.`,
        );
      }
      const commit = !dryRun && copied.length > 0;
      if (commit)
        await saveRevisions(session, [
          { revision: { ...revision, stamp: state.stamp }, steps: copied.map((after) => ({ after })) },
        ]);
      return { result: { state, copied, differing }, commit };
    });
  }
}
