import { kindOf, type Level, PARTNER } from '../../../model/level';
import type { Inheritance } from '../../read/inheritance';
import { linkedKinds } from '../../registry/links';
import { keepsValue, lockChangeOf } from '../../store/setting-row';
import type { Step } from '../plan/locate';
import type { Plan } from '../plan/plan';
import type { Write } from '../write';

/** What a write changes for one level, through that level's own rows or through those that it inherits. */
export interface LevelChange {
  level: Level;
  /** The names whose values in force the write touches, each with the step that does so. */
  changed: Map<string, Step>;
  /** The updates of rows that the level sees. */
  updates: Step[];
}

/** Works out what one write changes for each level, when that level is first asked for. */
export class LevelChanges {
  private readonly stepsByLevel = new Map<Level, Step[]>();
  private readonly known = new Map<Level, LevelChange>();

  constructor(
    private readonly plan: Plan,
    private readonly write: Write,
    private readonly inheritance: Inheritance,
  ) {
    for (const step of plan.steps) {
      const steps = this.stepsByLevel.get(step.level) ?? [];
      this.stepsByLevel.set(step.level, steps);
      steps.push(step);
    }
  }

  of(level: Level): LevelChange {
    // For a level without overrides, the write changes just what it changes for the domain.
    const key =
      this.stepsByLevel.has(level) || this.plan.proposed.rowsAt(level).size > 0 ? level : this.plan.proposed.top;
    const change = this.known.get(key) ?? this.build(key);
    this.known.set(key, change);
    return { ...change, level };
  }

  /** Yields the change for the state's own level first, and then for each override whose values in force change. */
  *all(): Generator<LevelChange> {
    const written = [...this.stepsByLevel.keys()];
    // Batch validators see a write to partners at the domain's level too, with nothing changed.
    const { top, chain } = this.plan.proposed;
    if (written.some((level) => level === top || kindOf(level) === PARTNER)) yield this.of(top);
    else if (written.some((level) => chain.above.includes(level)) && this.of(top).changed.size > 0) yield this.of(top);
    const overrides = written.filter((level) => chain.isOverride(level));
    for (const level of [...new Set([...overrides, ...this.inheriting()])].sort()) {
      const change = this.of(level);
      if (change.changed.size > 0) yield change;
      // Many partners times many changes would otherwise all stay in memory.
      this.known.delete(level);
    }
  }

  /** The overrides' levels at which a rule or a validator may combine a change in the chain with the level's own values. */
  private inheriting(): Level[] {
    const steps = this.plan.proposed.chain.links.flatMap((level) => this.stepsByLevel.get(level) ?? []);
    const kinds = steps.length > 0 ? linkedKinds(this.write.registry, touchedNames(steps)) : new Set<string>();
    if (kinds.size === 0) return [];
    return [
      ...this.plan.proposed.overrideLevels().filter((level) => kinds.has(kindOf(level))),
      ...[...kinds].flatMap((kind) => [...(this.write.listed.lists.get(kind)?.keys() ?? [])]),
    ];
  }

  private build(level: Level): LevelChange {
    const { current, proposed } = this.plan;
    const change: LevelChange = { level, changed: new Map(), updates: [] };
    for (const source of proposed.chain.downTo(level)) {
      for (const step of this.stepsByLevel.get(source) ?? []) {
        const { before, after } = step;
        // Lifting a lock affects every level at which the lock was in force.
        const seen = (name: string): boolean =>
          this.inheritance.reaches(proposed, source, level, name) ||
          (before?.locked === true && this.inheritance.reaches(current, source, level, name));
        if (before && after && seen(after.name)) change.updates.push(step);
        if (keepsValue(step) && lockChangeOf(step) === undefined) continue;
        for (const name of [before?.name ?? step.name, step.name]) if (seen(name)) change.changed.set(name, step);
      }
    }
    return change;
  }
}

/** The names that the steps' rows have, or had. */
export function touchedNames(steps: readonly Step[]): Set<string> {
  const names = new Set<string>();
  for (const { name, before } of steps) names.add(name).add(before?.name ?? name);
  return names;
}
