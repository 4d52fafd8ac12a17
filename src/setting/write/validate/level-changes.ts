import { DOMAIN, type Level } from '../../core/level';
import type { Inheritance } from '../../read/inheritance';
import type { Partners } from '../../read/partner-directory';
import { keepsValue } from '../../store/setting-row';
import type { Step } from '../plan/locate';
import type { Plan } from '../plan/plan';

/** What a write changes for one level, through that level's own rows or through those that it inherits. */
export interface LevelChange {
  level: Level;
  /** The names whose values in force it touches, each with the step that does so. */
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
    private readonly partners: Partners,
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
    const key = this.stepsByLevel.has(level) || this.plan.proposed.rowsAt(level).size > 0 ? level : DOMAIN;
    const change = this.known.get(key) ?? this.build(key);
    this.known.set(key, change);
    return { ...change, level };
  }

  /** The domain first, then each level below it whose values in force change. */
  *all(): Generator<LevelChange> {
    yield this.of(DOMAIN);
    const inheriting = this.stepsByLevel.has(DOMAIN)
      ? [...this.plan.proposed.overrideLevels(), ...(this.partners.listed?.keys() ?? [])]
      : [];
    for (const level of [...new Set([...this.stepsByLevel.keys(), ...inheriting])].sort()) {
      if (level === DOMAIN) continue;
      const change = this.of(level);
      if (change.changed.size > 0) yield change;
      // Many partners times many changes would otherwise all stay in memory.
      this.known.delete(level);
    }
  }

  private build(level: Level): LevelChange {
    const change: LevelChange = { level, changed: new Map(), updates: [] };
    for (const source of new Set<Level>([DOMAIN, level])) {
      const seen = (name: string): boolean => this.inheritance.reaches(this.plan.proposed, source, level, name);
      for (const step of this.stepsByLevel.get(source) ?? []) {
        const { before, after } = step;
        if (before && after && seen(after.name)) change.updates.push(step);
        if (keepsValue(step)) continue;
        for (const name of [before?.name ?? step.name, step.name]) if (seen(name)) change.changed.set(name, step);
      }
    }
    return change;
  }
}
