const RESERVE = 10_000_000;
/** Each text gets its own share of steps. An ordinary pattern takes fewer, so it never draws on the reserve, however many values it checks. */
const STEPS_PER_CHARACTER = 64;
const STEPS_PER_TEXT = 500;
const LARGEST_SHARE = 25_000_000;

/** The steps that patterns may take. All values of one write share one budget, so that a batch is bounded as a whole. */
export class StepBudget {
  private left: number;

  constructor(private readonly reserve = RESERVE) {
    this.left = reserve;
  }

  /** Returns the steps that matching one text may take: the text's own share, plus what is left of the reserve. */
  grant(length: number): number {
    return this.left + Math.min(LARGEST_SHARE, STEPS_PER_TEXT + STEPS_PER_CHARACTER * length);
  }

  /** Takes back what a text did not use. */
  settle(unused: number): void {
    this.left = Math.max(0, Math.min(this.reserve, unused));
  }
}
