import { Task } from './task';

/** A list that is fetched a page at a time. */
export class Pages<Page extends { items: unknown[] }> extends Task<Page> {
  constructor(
    private readonly fetchPage: (after: string | undefined) => Promise<Page>,
    changed: () => void,
  ) {
    super(changed);
  }

  /** Loads the first page again. With `after`, appends the next page instead. */
  load(after?: string): Promise<void> {
    return this.run(async () => {
      const page = await this.fetchPage(after);
      return after ? { ...page, items: [...(this.value?.items ?? []), ...page.items] } : page;
    });
  }
}
