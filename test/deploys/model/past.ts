// The checker of reverts. It remembers the rows of min and max at each revision.
import { expect } from 'vitest';
import { sql } from '../../support/sql';
import { NUMBERS, type Release } from './releases';
import type { Row } from './values';
import type { World } from './world';

const placeOf = ({ domain, partner, name }: Row) => `${domain}/${partner}/${name}`;

export class Past {
  private readonly revisions = new Map<string, { rows: Row[]; filled: Set<string> }>();
  private readonly filled = new Set<string>();

  async remember({ database }: World, rows: Row[]) {
    for (const row of rows) this.filled.add(placeOf(row));
    for (const { id, revision } of await sql(database, 'SELECT id, revision FROM setting_base_domains')) {
      const key = `${id}@${revision}`;
      if (!this.revisions.has(key)) this.revisions.set(key, { rows, filled: new Set(this.filled) });
    }
  }

  /**
   * After a revert, a place must be as it was then. One that had never had a row by then is left out, as it may get what its old name had.
   * @returns Whether there was anything to compare.
   */
  expectRestored(rows: Row[], release: Release, domain: string, revision: number, names?: string[]) {
    const then = this.revisions.get(`${domain}@${revision}`);
    const meant = NUMBERS.map((role) => release[role].name).filter((name) => names?.includes(name) ?? true);
    const counts = (row: Row) => row.domain === domain && meant.includes(row.name) && then!.filled.has(placeOf(row));
    if (!then) return false;
    expect(rows.filter(counts), `The rows after the revert`).toEqual(then.rows.filter(counts));
    return then.rows.some(counts);
  }
}
