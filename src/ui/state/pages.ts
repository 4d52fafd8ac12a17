import { Task } from './task';

/** A list that is fetched a page at a time. */
export class Pages<Page extends { items: unknown[] }> extends Task<Page> {
  constructor(
    private readonly fetchPage: (after: string | undefined) => Promise<Page>,
    changed: () => void,
  ) {
    super(changed);
  }

  /** The first page anew, or one more after those that it has. */
  load(after?: string): Promise<void> {
    return this.run(async () => {
      const page = await this.fetchPage(after);
      return after ? { ...page, items: [...(this.value?.items ?? []), ...page.items] } : page;
    });
  }
}
