const RESERVE = 10_000_000;
/** More than ordinary patterns take, so that they leave the reserve alone however many values they meet. */
const STEPS_PER_CHARACTER = 64;
const STEPS_PER_TEXT = 500;
const LARGEST_SHARE = 25_000_000;

/** The steps that patterns may take. All values of one write share one budget, so that a batch is bounded as a whole. */
export class StepBudget {
  private left: number;

  constructor(private readonly reserve = RESERVE) {
    this.left = reserve;
  }

  /** The steps that a text may take: its own share, and what is left of the reserve. */
  grant(length: number): number {
    return this.left + Math.min(LARGEST_SHARE, STEPS_PER_TEXT + STEPS_PER_CHARACTER * length);
  }

  /** Takes back what a text did not use. */
  settle(unused: number): void {
    this.left = Math.max(0, Math.min(this.reserve, unused));
  }
}
