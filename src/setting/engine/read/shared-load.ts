/** Lets concurrent callers share loads, so that each caller gets a load that began after its call. */
export class SharedLoad<T> {
  running: Promise<T> | undefined;
  /** The next load, for callers who know of a commit that the running load may have missed. */
  private queued: Promise<T> | undefined;

  run(load: () => Promise<T>): Promise<T> {
    const start = (): Promise<T> => {
      this.queued = undefined;
      return (this.running = load().finally(() => (this.running = undefined)));
    };
    return this.queued ?? (this.running ? (this.queued = this.running.then(start, start)) : start());
  }
}
