import { Inject, Injectable } from '@nestjs/common';
import type { Progress } from '../../config/launch';
import { ChoreWriter } from '../../engine/chores/chore-writer';
import { DomainWork } from '../../engine/chores/domain-work';
import { UNPROTECTED } from '../../engine/registry/access-rules';
import { governorOf, MIGRATE_COMMAND } from '../../engine/registry/governance';
import { heirsOf } from '../../engine/registry/lineage';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { forgetCarried } from '../../engine/store/carried';
import { withRowsNamed } from '../../engine/store/domain-sets';
import { saveNames } from '../../engine/store/name-records';
import { endRenames } from '../../engine/store/renames';
import { Caller } from '../../model/caller';
import type { SettingUser } from '../../model/identity';
import { GLOBAL_ID } from '../../model/level';
import { isWeaker, mergeRenames, type NameRecord, type RecordedRename } from '../../model/name-record';
import type { SettingRowCount } from '../../model/results';
import { SettingError } from '../../model/setting-error';
import { isStorable } from '../../model/text';
import { RenameTracker } from './carry/rename-tracker';
import { RuleCheck } from './carry/rule-check';
import { Failures } from './failures';
import { NameRecorder } from './name-recorder';

export interface RetireOptions {
  keep?: boolean;
  dryRun?: boolean;
  user?: SettingUser;
  onProgress?: Progress;
}

/** Releases a name that no build is to govern any more. The name's record is changed last, so a run that is cut short can be repeated. */
@Injectable()
export class Retirement {
  constructor(
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(NameRecorder) private readonly recorder: NameRecorder,
    @Inject(RenameTracker) private readonly tracker: RenameTracker,
    @Inject(RuleCheck) private readonly rules: RuleCheck,
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(ChoreWriter) private readonly writer: ChoreWriter,
  ) {}

  /** Returns the number of rows removed or, with `keep`, the number left in place. */
  async retire(name: string, options: RetireOptions): Promise<SettingRowCount> {
    const { keep = false, dryRun = false } = options;
    if (typeof name !== 'string' || name === '' || !isStorable(name)) {
      throw new TypeError('Give the name of the setting to retire, as text.');
    }
    await this.recorder.load();
    this.requireUngoverned(name, keep);
    await this.requireCarriedOver(name, keep);
    await this.rules.requireNoneBroken(this.definedNewNames(name));

    const { access } = this.registry.definitions;
    const record = this.recordAfter(name, keep);
    const count = keep ? await this.countRows(name) : await this.removeRows(name, options);
    if (dryRun) return count;
    // Wait for the other instances, as none may lift the name's protection while it still has the removed rows in its cache.
    if (count.rows > 0 && !keep && access.hides(name)) await this.recorder.waitForOtherInstances();
    await this.saveRetirement(name, record, keep);
    return count;
  }

  private async saveRetirement(name: string, record: NameRecord | undefined, keep: boolean): Promise<void> {
    const { definitions } = this.registry;
    // Read the renames first: `endRenames` forgets the renames to this name, and release 0.2.0 has recorded them nowhere else.
    const known = definitions.renames;
    await this.work.longTransaction((session) => endRenames(session, name));
    if (!record && !definitions.isRetired(name)) return;
    await this.recorder.change((session, recorded) => {
      const renames = mergeRenames(known, recorded.renames);
      const isRetired = (other: string): boolean => other === name || recorded.byName.get(other)?.governedBy === null;
      const isGone = (other: string): boolean => [other, ...heirsOf(other, renames)].every(isRetired);
      // When a release is given up, its new names are retired and the old names stay in use. The renames between them are then forgotten.
      const isTakenBack = (rename: RecordedRename): boolean =>
        (rename.oldName === name ? keep : rename.name === name && Boolean(governorOf(this.registry, rename.oldName))) &&
        isGone(rename.name);
      return saveNames(session, record ? [record] : [], {
        replaced: recorded.replaced,
        renames: renames.filter((rename) => !isTakenBack(rename)),
        // The version is a time by the database's clock, so it serves as the time of the retirement.
        retiredAt: record?.governedBy ? recorded.retiredAt : new Map([...recorded.retiredAt, [name, recorded.version]]),
      });
    });
  }

  /** Throws if this build governs the name. With `keep`, a build that has only a validator left may still release the recorded definition. */
  private requireUngoverned(name: string, keep: boolean): void {
    const governor = governorOf(this.registry, name);
    const lacksMore = isWeaker(governor, this.registry.definitions.recorded.byName.get(name)?.governedBy);
    if (!governor || (keep && lacksMore)) return;
    throw new SettingError(
      'BAD_USER_INPUT',
      `${name} has a ${governor} in this build, so it cannot be retired. Remove that, deploy, and retire it from the new build.` +
        (lacksMore ? ' To go on with just that, retire it with "keep".' : ''),
    );
  }

  private async requireCarriedOver(name: string, keep: boolean): Promise<void> {
    const { definitions } = this.registry;
    const problem = (successor: string): string =>
      `${name} has values that have not been carried over to ${successor}.`;
    for (const tracked of await this.tracker.lookUp(definitions.successorsOf(name))) {
      if (!(await this.tracker.hasWork(tracked))) continue;
      throw new SettingError('CONFLICT', `${problem(tracked.declared.name)} Run ${MIGRATE_COMMAND} first.`);
    }
    // This build may have dropped the `from` too early, or have renamed the setting once more.
    const isInUse = (due: string): boolean =>
      [due, ...heirsOf(due, definitions.renames)].some((heir) => definitions.get(heir));
    const successor = keep ? undefined : (await this.tracker.dueNewNames(name)).find(isInUse);
    if (successor === undefined) return;
    throw new SettingError(
      'CONFLICT',
      `${problem(successor)} Give that its "from" again and run ${MIGRATE_COMMAND}. To give them up, first retire ${name} with "keep".`,
    );
  }

  /** The settings of this build that were renamed from this name, even if their definitions have dropped the `from`. */
  private definedNewNames(name: string): string[] {
    const { definitions } = this.registry;
    return (definitions.isRetired(name) ? [] : definitions.renames)
      .filter((rename) => rename.oldName === name && definitions.get(rename.name))
      .map((rename) => rename.name);
  }

  /**
   * Returns the name's record after its retirement, or undefined if the name was free already. The history of removed rows stays as
   * protected as the rows were. A record holds only one read privilege, and `AccessRules` adds the privileges of the names that this name was renamed to.
   */
  private recordAfter(name: string, keep: boolean): NameRecord | undefined {
    const { definitions } = this.registry;
    const { access } = definitions;
    const recorded = definitions.recorded.byName.get(name);
    const isFree = recorded
      ? !recorded.governedBy && (keep || !access.hides(name))
      : heirsOf(name, definitions.renames).length === 0;
    if (isFree) return undefined;
    if (keep) return { name, governedBy: governorOf(this.registry, name) ?? null, ...UNPROTECTED };
    const [read = null] = access.privilegesToRead(name);
    return { name, governedBy: null, read, write: null, secret: access.secrets.has(name) };
  }

  private countRows(name: string): Promise<SettingRowCount> {
    return this.work.longTransaction((session) =>
      session.one(
        `SELECT count(*)::integer AS rows, count(DISTINCT nullif(id, '${GLOBAL_ID}'))::integer AS domains
         FROM (${withRowsNamed([name]).sql(session.tables)}) AS found`,
        [[name]],
      ),
    );
  }

  private async removeRows(
    name: string,
    { dryRun = false, user, onProgress }: RetireOptions,
  ): Promise<SettingRowCount> {
    const remove = (id: string): Promise<number> =>
      this.writer.write(Caller.trustedIn(id, user), { dryRun }, async (session) => {
        const state = await this.writer.load(session, id);
        const changes = state.rowsNamed(new Set([name])).map(({ level }) => ({ kind: 'reset', name, level }) as const);
        return {
          state,
          changes,
          comment: `Retired ${name}`,
          options: { retiring: name },
          finish: () => forgetCarried(session, id, name),
        };
      });
    const failures = new Failures(
      `${name} cannot be removed`,
      'It is not retired. Correct that and try again, or retire it with "keep".',
    );
    const count = await this.work.each(withRowsNamed([name]), (id) => failures.collect(id, remove(id)), { onProgress });
    failures.throwIfAny();
    return count;
  }
}
