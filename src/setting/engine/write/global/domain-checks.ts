import { DOMAIN, type Level } from '../../../model/level';
import { isBlocker, type SettingViolation } from '../../../model/violation';
import { Pace } from '../../../support/pace';
import type { DomainState } from '../../read/domain-state';
import { NotLoadedError } from '../../registry/validator-runner';
import type { Wanted } from '../../store/reached-domains';
import type { Head } from '../../store/setting-row';
import type { Plan, PlannedWrite } from '../plan/plan';
import type { WritePlanner } from '../plan/write-planner';
import type { DomainAccess } from '../transaction.types';
import type { WriteValidator } from '../validate/write-validator';
import { inDomain, withChoreChanges } from '../write';
import type { DomainFindings } from './domain-findings';

interface Input extends PlannedWrite {
  /** The names that the checks are known to read. A domain with no row of these names is like a domain with no rows at all. */
  names: readonly string[];
  /** Whether a batch validator may read any name. Every level that has a row is then checked. */
  toAll: boolean;
  domains: DomainAccess;
  findings: DomainFindings;
  planner: WritePlanner;
  validator: WriteValidator;
}

const DOMAINS_PER_LOAD = 250;
/** A domain with fewer rows is checked again whole, as that is as quick as asking which of its levels have changed. */
const MANY_ROWS = 100;
/** After this long, the checks give way between two domains, so that the process's other writes go on. */
const LONGEST_BUSY_MS = 2;

/**
 * Validates domains against the values that a global write proposes. To save time and memory, it loads only the rows of the names that
 * are read. Nobody knows beforehand what a validator reads, so a validator that asks for another name is stopped by `NotLoadedError`.
 * That name joins `names`, and the domain is loaded and validated again. The price is that a validator may run several times for a domain.
 *
 * A domain is unchecked, or checked at some head. If it is written afterwards, a small domain is checked again whole, and a large domain
 * only at the levels that have changed. Once a validator has failed, no more domains are checked, as it would probably fail in each.
 */
export class DomainChecks {
  private readonly names: Set<string>;
  /** The large domains, each with the head at which it was last checked. */
  private readonly checkedAt = new Map<string, Head>();
  private perLoad = DOMAINS_PER_LOAD;
  private failed = false;

  constructor(private readonly input: Input) {
    this.names = new Set(input.names);
  }

  /** Returns false once a validator has failed. */
  async check(domainIds: readonly string[]): Promise<boolean> {
    for (let done = 0; done < domainIds.length && !this.failed;) {
      const states = await this.input.domains.load(domainIds.slice(done, done + this.perLoad), this.wanted);
      const checked = await this.checkLoaded(states);
      // After one missing name, more usually follow, and each makes the domains load again. So the next load takes only one domain.
      this.perLoad = checked < states.length ? 1 : Math.min(DOMAINS_PER_LOAD, 2 * this.perLoad);
      done += checked;
    }
    return !this.failed;
  }

  /** Checks domains that have been written since their check. */
  async checkAgain(domainIds: readonly string[]): Promise<void> {
    const whole: string[] = [];
    for (const domainId of domainIds) if (this.failed || !(await this.checkChanges(domainId))) whole.push(domainId);
    await this.check(whole);
  }

  private get wanted(): Wanted {
    return { names: [...this.names], allOverrides: this.input.toAll };
  }

  /** Checks only the levels whose rows have changed. Returns false if the domain must be checked whole. */
  private async checkChanges(domainId: string): Promise<boolean> {
    const { domains, write } = this.input;
    const since = this.checkedAt.get(domainId);
    // After a global carry-over, the domain's own carry-over follows. That depends on more than the wanted rows, so the domain is checked whole.
    const changed = since && !write.options.followedBy && (await domains.changedSince(domainId, since, this.wanted));
    if (!changed || changed.levels.includes(DOMAIN)) return false;
    const { head, levels } = changed;
    if (levels.length > 0) {
      const [state] = (await domains.load([domainId], { ...this.wanted, levels })) as [DomainState];
      // Through `SettingService`, a validator can read at any level, and this state lacks most of them.
      let usedService = false;
      const violations = await this.validateLoaded(state, new Set(this.names), () => (usedService = true));
      if (!violations || usedService) return false;
      this.note(domainId, violations, [DOMAIN, ...levels]);
    }
    this.checkedAt.set(domainId, head);
    return true;
  }

  /** Returns undefined if a validator has read a name that is not loaded. */
  private async validateLoaded(
    state: DomainState,
    loaded: ReadonlySet<string>,
    onServiceRead?: () => void,
  ): Promise<SettingViolation[] | undefined> {
    const onRead = (name: string): void => {
      if (loaded.has(name)) return;
      this.names.add(name);
      throw new NotLoadedError();
    };
    // The host's code may catch the error or wrap it, so only the growth of `names` shows that it was thrown.
    const violations = await this.validate(state.observed(onRead), onServiceRead).catch((error: unknown) => {
      if (this.names.size === loaded.size) throw error;
      return [];
    });
    return this.names.size > loaded.size ? undefined : violations;
  }

  private note(domainId: string, violations: readonly SettingViolation[], levels?: readonly Level[]): void {
    this.input.findings.add(domainId, violations, levels);
    this.failed = violations.some((violation) => isBlocker(violation) && violation.code === 'VALIDATOR_FAILED');
  }

  /** Returns the number of states checked. It stops at the first state that lacks a name which a validator reads. */
  private async checkLoaded(states: readonly DomainState[]): Promise<number> {
    const loaded = new Set(this.names);
    const pace = new Pace(LONGEST_BUSY_MS);
    for (const [index, state] of states.entries()) {
      const { domainId, revision, stamp, totals } = state;
      this.checkedAt.delete(domainId);
      if (totals.rows === 0 && !this.input.toAll) continue;
      const violations = await this.validateLoaded(state, loaded);
      if (!violations) return index;
      this.note(domainId, violations);
      if (this.failed) break;
      if (totals.rows >= MANY_ROWS) this.checkedAt.set(domainId, { revision, stamp });
      const pause = pace.giveWay();
      if (pause) await pause;
    }
    return states.length;
  }

  /**
   * Validates the domain against the global write alone. If that fails and the domain's own write is to follow, validates the two writes together.
   * The domain's write is relied on only if it passes too, so a domain whose write will be refused is never left with values that break a rule.
   */
  private async validate(stored: DomainState, onServiceRead?: () => void): Promise<SettingViolation[]> {
    const { plan, transaction, planner, validator } = this.input;
    const write = inDomain(this.input.write, stored.domainId, onServiceRead);
    const validate = (
      state: DomainState,
      own: Pick<Plan, 'proposed' | 'steps' | 'violations'>,
    ): Promise<SettingViolation[]> => {
      const current = state.on(plan.current);
      const steps = own.steps.length > 0 ? [...plan.steps, ...own.steps] : plan.steps;
      return validator.validate({ write, current, plan: { ...plan, ...own, current, steps }, transaction });
    };

    const alone = await validate(stored, { proposed: stored.on(plan.proposed), steps: [], violations: [] });
    if (!write.options.followedBy || !alone.some(isBlocker)) return alone;
    const { state, changes } = await write.options.followedBy(stored.domainId, await transaction.session());
    if (changes.length === 0) return alone;
    const basis = { current: state.on(plan.proposed), now: Date.now() };
    return validate(
      state,
      await planner.plan(withChoreChanges(write, { changes, comment: write.comment }), basis, transaction),
    );
  }
}
