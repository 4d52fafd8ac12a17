import { type Change, namedLevel } from '../../../model/change-set';
import { DOMAIN, GLOBAL, kindOf } from '../../../model/level';
import { overLimit } from '../../../model/limits';
import { worded } from '../../../model/messages';
import { type Finding, type SettingViolation, violationAt } from '../../../model/violation';
import type { Pace } from '../../../support/pace';
import type { DomainState } from '../../read/domain-state';
import { type RowKey, rowKeyText, type SettingRow } from '../../store/setting-row';
import type { TransactionAccess } from '../transaction.types';
import type { Write } from '../write';
import { checkShape, checkWrite } from './change-shape';
import { levelObjection, partnerOverrides } from './level-checks';
import { Locator, type PlanInput, type Step } from './locate';
import { undeclared, ungovernedAmong } from './refusals';
import { deprecationWarning, lookalikeWarning } from './warnings';

/** What a write would do, before any validator has seen it. */
export interface Plan {
  current: DomainState;
  proposed: DomainState;
  /** The steps that change something. Changes that were refused have none. */
  steps: Step[];
  /** The row that each change leaves, by the change's index, even if the change leaves it as it was. */
  saved: Map<number | undefined, SettingRow>;
  violations: SettingViolation[];
}

/** A write and its plan, as validation gets them. */
export interface PlannedWrite {
  write: Write;
  /** The state that the write builds on. It is the plan's `current` too, except where the plan treats stored rows as new, as an audit's does. */
  current: DomainState;
  plan: Plan;
  transaction: TransactionAccess;
}

export function violationAtStep(step: Partial<RowKey> & Pick<Step, 'change'>, finding: Finding): SettingViolation {
  return violationAt({ name: step.name, level: step.level, index: step.change.index, row: step.change.row }, finding);
}

/** Applies the store's own rules: shapes, versions, unique names, and what overrides depend on. */
export class Planner {
  private readonly violations: SettingViolation[];
  private readonly locator: Locator;
  private readonly pace: Pace;

  constructor(private readonly input: PlanInput) {
    this.violations = checkWrite({ changes: input.changes, comment: input.write.comment }, input.write.limits);
    this.pace = input.write.deadline;
    this.locator = new Locator(input);
  }

  async plan(): Promise<Plan> {
    const { current, revision } = this.input;
    const { pace } = this;
    pace.restart();
    const changes = this.violations.length > 0 ? [] : this.input.changes;
    if (changes.some((change) => 'id' in change && change.id)) await current.indexIds(pace);
    const located = await this.withoutDuplicates(await pace.collect(changes, (change) => this.locate(change)));
    const changing = await pace.filter(located, ({ before, after }) => before !== after);
    const steps = await this.withFreeNames(changing.concat(await this.movedOverrides(changing, located)));
    const cleared = await pace.collect(steps, ({ before }) => before);
    const written = await pace.collect(steps, ({ after }) => after);
    const proposed =
      steps.length === 0 ? current : (await current.withMany(revision, cleared, written, pace)).restamped();

    this.checkUndeclared(steps);
    for (const warningFor of [lookalikeWarning, deprecationWarning]) {
      await pace.each(located, (step) => {
        const warning = warningFor(step, this.input);
        if (warning) this.violations.push(violationAtStep(step, warning));
      });
    }
    await this.checkRemovals(steps, proposed);
    await this.checkLevels(steps.concat(located.filter(({ before, after }) => before === after)), proposed);
    this.checkTotals(proposed);

    const saved: Plan['saved'] = new Map();
    await pace.each(located, ({ change, after }) => after && saved.set(change.index, after));
    return { current, proposed, steps, saved, violations: this.violations };
  }

  private locate(change: Change): Step | undefined {
    const { name, currentName } = change as { name?: unknown; currentName?: string };
    this.requireWrite(name, currentName);
    const findings = checkShape(change, this.input.write.limits);
    const step = change.kind === 'malformed' || findings.length > 0 ? undefined : this.locator.locate(change);
    const earlierName = step && 'before' in step ? step.before?.name : undefined;
    this.requireWrite(step?.name, earlierName);

    // This refusal comes before any other, as mending the other fault would not help.
    const foreign = ungovernedAmong(this.input.write, step?.name, earlierName, name, currentName);
    if (foreign)
      return this.refuse({ change, level: step?.level ?? namedLevel(change), name: foreign.name }, foreign.finding);
    for (const finding of findings)
      this.refuse({ change, level: namedLevel(change), name: this.nameForViolation(change) }, finding);
    if (!step) return undefined;
    if ('finding' in step) return this.refuse({ ...step, change }, step.finding);
    for (const note of change.notes ?? []) this.violations.push(violationAtStep(step, note));

    const expected = 'expectedVersion' in change ? change.expectedVersion : undefined;
    const actual = step.before?.version ?? 0;
    if (expected === undefined || expected === null || expected === actual) return step;
    return this.refuse(step, {
      code: 'STALE_VERSION',
      message: `${step.name} was changed by someone else: it is at version ${actual}, not ${expected}. Read it again.`,
      params: { expected, actual },
    });
  }

  private requireWrite(...names: unknown[]): void {
    const { write, values } = this.input;
    for (const name of names) if (typeof name === 'string') values.definitions.access.requireWrite(write.caller, name);
  }

  /** The best name for a change that never reached its row. */
  private nameForViolation(change: Change): string | undefined {
    const { name, currentName, id } = change as { name?: unknown; currentName?: string; id?: string };
    const row =
      typeof id === 'string' && this.input.write.caller.reaches(DOMAIN) ? this.input.current.rowById(id) : undefined;
    return currentName ?? (typeof name === 'string' ? name.slice(0, this.input.write.limits.nameLength) : row?.name);
  }

  /** Refuses a second change to a row, as it would undo the first. A second delete of a row does no harm, and is dropped. */
  private withoutDuplicates(steps: Step[]): Promise<Step[]> {
    const seen = new Map<string, Step>();
    return this.pace.filter(steps, (step) => {
      if (!step.before && step.change.kind !== 'set' && step.change.kind !== 'reset') return true;
      const key = rowKeyText(step.before ?? step);
      const earlier = seen.get(key);
      if (!earlier) return seen.set(key, step);
      if (!earlier.after && !step.after) return false;
      const message = worded('{name} is changed twice in one write. Send it once.', {
        name: (step.before ?? step).name,
      });
      return this.refuse(step, { code: 'DUPLICATE', ...message });
    });
  }

  private async movedOverrides(changing: Step[], located: Step[]): Promise<Step[]> {
    const renames = new Map<string, Step>();
    await this.pace.each(changing, (step) => {
      if (step.level === DOMAIN && step.before && step.before.name !== step.name) renames.set(step.before.name, step);
    });
    if (renames.size === 0) return [];
    const addressed = new Set(located.map(({ before }) => before));
    return this.pace.collect(partnerOverrides(this.input.current, new Set(renames.keys())), (before) =>
      addressed.has(before) ? undefined : this.locator.followRename(before, renames.get(before.name) as Step),
    );
  }

  /** Refuses the steps whose new name is taken. Only the names after the whole write count, so a write may reuse a name that it frees. */
  private async withFreeNames(steps: Step[]): Promise<Step[]> {
    const moving = await this.pace.filter(steps, ({ before, after }) => before?.name !== after?.name);
    const freed = new Set<SettingRow | undefined>();
    await this.pace.each(moving, ({ before }) => freed.add(before));
    const claimed = new Set<string>();
    const refused = new Set<Step['change']>();
    await this.pace.each(moving, (step) => {
      if (!step.after || refused.has(step.change)) return;
      const holder = this.input.current.row(step.level, step.name);
      if (claimed.has(rowKeyText(step)) || (holder && !freed.has(holder))) {
        const message =
          step.level === DOMAIN || step.level === GLOBAL
            ? `A setting named ${step.name} already exists.`
            : `This ${kindOf(step.level)} already has an override of ${step.name}.`;
        this.refuse(step, { code: 'NAME_TAKEN', message });
        refused.add(step.change);
      }
      claimed.add(rowKeyText(step));
    });
    return refused.size === 0 ? steps : steps.filter(({ change }) => !refused.has(change));
  }

  /** Refuses new names that have no definition, if the host asks for that. Existing rows can still be edited and removed. */
  private checkUndeclared(steps: Step[]): void {
    if (this.input.undeclared === 'allow') return;
    for (const step of steps) {
      const named = step.level === DOMAIN && step.after && step.before?.name !== step.name;
      if (named && !this.input.values.definitions.get(step.name)) {
        this.refuse(step, undeclared(step.name));
      }
    }
  }

  private checkRemovals(steps: Step[], proposed: DomainState): Promise<void> {
    const { definitions } = this.input.values;
    return this.pace.each(steps, (step) => {
      const { level, name, after, change } = step;
      const removes = level === DOMAIN && !after && (change.kind === 'delete' || !definitions.get(name));
      if (removes && !proposed.row(DOMAIN, name) && partnerOverrides(proposed, new Set([name])).length > 0) {
        const message = worded('{name} has partner overrides. Delete those first.', { name });
        this.refuse(step, { code: 'HAS_OVERRIDES', ...message });
      }
    });
  }

  private checkLevels(steps: Step[], proposed: DomainState): Promise<void> {
    return this.pace.each(steps, (step) => {
      const objection = levelObjection(step, this.input, proposed);
      if (objection) this.refuse(step, objection);
    });
  }

  /** A domain that is already past a limit may still shrink. */
  private checkTotals({ totals }: DomainState): void {
    const { current } = this.input;
    const { limits } = this.input.write;
    const check = (total: 'rows' | 'textBytes', limit: 'domainRows' | 'domainBytes', unit: string): void => {
      if (totals[total] <= Math.max(limits[limit], current.totals[total])) return;
      this.violations.push(violationAt({}, overLimit(limits, limit, 'A domain', unit)));
    };
    check('rows', 'domainRows', 'settings and overrides');
    check('textBytes', 'domainBytes', 'bytes of names, values and descriptions');
  }

  private refuse(step: Partial<RowKey> & Pick<Step, 'change'>, finding: Finding): undefined {
    this.violations.push(violationAtStep(step, finding));
    return undefined;
  }
}
