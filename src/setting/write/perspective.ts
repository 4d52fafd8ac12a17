import type { EffectiveValues } from '../read/effective-values';
import type { Partners } from '../read/partner-directory';
import { keepsValue, OWN } from '../store/setting-row';
import type { Step } from './locate';
import type { Plan } from './plan';

/** The write as the domain, or one partner, feels it. */
export interface Perspective {
  partnerId: string;
  /** The names whose effective values it touches, each with the step that does so. */
  changed: Map<string, Step>;
  /** The updates of rows that it sees. */
  updates: Step[];
}

/** Works out the perspectives of one write, each when it is first asked for. */
export class Perspectives {
  private readonly stepsByLevel = new Map<string, Step[]>();
  private readonly known = new Map<string, Perspective>();

  constructor(
    private readonly plan: Plan,
    private readonly partners: Partners,
    private readonly values: EffectiveValues,
  ) {
    for (const step of plan.steps) {
      const steps = this.stepsByLevel.get(step.partnerId) ?? [];
      this.stepsByLevel.set(step.partnerId, steps);
      steps.push(step);
    }
  }

  of(partnerId: string): Perspective {
    const own = this.stepsByLevel.get(partnerId);
    const key = own || this.plan.proposed.level(partnerId).size > 0 ? partnerId : OWN;
    // Partners without overrides all feel what the domain feels.
    const perspective = this.known.get(key) ?? this.build(key);
    this.known.set(key, perspective);
    return { ...perspective, partnerId };
  }

  /** The domain first, then each partner whose effective values change. */
  *all(): Generator<Perspective> {
    yield this.of(OWN);
    const inheriting = this.stepsByLevel.has(OWN)
      ? [...this.plan.proposed.partnerIds(), ...(this.partners.listed?.keys() ?? [])]
      : [];
    for (const partnerId of [...new Set([...this.stepsByLevel.keys(), ...inheriting])].sort()) {
      if (partnerId === OWN) continue;
      const perspective = this.of(partnerId);
      if (perspective.changed.size > 0) yield perspective;
      // Many partners times many changes would otherwise all stay in memory.
      this.known.delete(partnerId);
    }
  }

  private build(partnerId: string): Perspective {
    const inherited = (name: string): boolean => !this.values.holdsValue(this.plan.proposed.row(partnerId, name));
    const perspective: Perspective = { partnerId, changed: new Map(), updates: [] };
    for (const level of new Set([OWN, partnerId])) {
      for (const step of this.stepsByLevel.get(level) ?? []) {
        const { before, after } = step;
        const seen = (name: string): boolean => level === partnerId || inherited(name);
        if (before && after && seen(after.name)) perspective.updates.push(step);
        if (keepsValue(step)) continue;
        for (const name of [before?.name ?? step.name, step.name]) if (seen(name)) perspective.changed.set(name, step);
      }
    }
    return perspective;
  }
}
