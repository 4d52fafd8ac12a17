/** One piece of asynchronous work whose state a view shows. Only its latest run counts. */
export class Task<T> {
  busy = false;
  value: T | undefined;
  error: Error | undefined;
  private latest = 0;

  constructor(private readonly changed: () => void) {}

  async run(work: () => Promise<T>): Promise<void> {
    const ticket = ++this.latest;
    this.busy = true;
    this.error = undefined;
    this.changed();
    const outcome = await work().then(
      (value) => ({ value }),
      (error: unknown) => ({ error }),
    );
    if (ticket !== this.latest) return;
    Object.assign(this, outcome, { busy: false });
    this.changed();
  }
}
