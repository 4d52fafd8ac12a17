import type { Level } from '../../../model/level';
import { worded } from '../../../model/messages';
import { amended, isBlocker, type SettingViolation, violationAt, violationLevel } from '../../../model/violation';

/** Blockers are listed for at most this many domains and overrides. At most this many warnings are listed too. */
const MOST_LISTED = 100;

/** What a global write would do to the domains: the first violations, and a count of the domains and overrides that it would break. */
export class DomainFindings {
  private readonly blockers: SettingViolation[] = [];
  private readonly warnings = new Map<string, SettingViolation[]>();
  private warningCount = 0;
  private broken = 0;
  private listed = 0;

  /** @param own - The warnings about the global level, which no domain need repeat. */
  constructor(private readonly own: readonly SettingViolation[]) {}

  get blocked(): boolean {
    return this.broken > 0;
  }

  /**
   * A domain that is checked again replaces its warnings. A domain with a blocker is never checked again.
   * @param checked - If only these levels were checked again, the others keep their warnings.
   */
  add(domainId: string, violations: readonly SettingViolation[], checked?: readonly Level[]): void {
    const found = violations.map((violation) => amended(violation, { domainId }));
    const levels = new Set(found.filter(isBlocker).map(violationLevel));
    this.broken += levels.size;
    const named = new Set([...levels].slice(0, MOST_LISTED - this.listed));
    this.listed += named.size;
    this.blockers.push(...found.filter((violation) => isBlocker(violation) && named.has(violationLevel(violation))));

    const earlier = this.warnings.get(domainId) ?? [];
    this.warningCount -= earlier.length;
    this.warnings.delete(domainId);
    const warnings = [...earlier.filter((warning) => checked?.includes(violationLevel(warning)) === false), ...found]
      .filter((violation) => !isBlocker(violation) && !this.own.some(({ message }) => message === violation.message))
      .slice(0, MOST_LISTED - this.warningCount);
    this.warningCount += warnings.length;
    if (warnings.length > 0) this.warnings.set(domainId, warnings);
  }

  list(): SettingViolation[] {
    const { broken, listed } = this;
    const params = { count: broken, listed };
    const message = worded('This would break {count} domains and overrides. The first {listed} are listed.', params);
    const more = broken > listed ? [violationAt({}, { code: 'MORE_BROKEN', ...message, params })] : [];
    return [...this.blockers, ...more, ...this.own, ...[...this.warnings.values()].flat()];
  }
}
