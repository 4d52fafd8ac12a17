import type { Tables } from '../tables';

/** Never edit one that has been released: add another. */
export interface Migration {
  name: string;
  /**
   * The oldest schema version whose code still works after this migration. Keeping it low for a mere addition lets old
   * and new instances run side by side during a deploy.
   */
  usableFrom: number;
  sql(tables: Tables): string;
}
