import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { DomainWork } from '../../../engine/chores/domain-work';
import { recordOf } from '../../../engine/read/renamed-rows';
import type { Renamed } from '../../../engine/registry/renamed';
import { Database } from '../../../engine/store/database';
import { dueFor, isEmpty, withRowsNamed } from '../../../engine/store/domain-sets';
import {
  addRename,
  flagRename,
  loadRenames,
  type Rename,
  savingTransactions,
  scanOldRows,
} from '../../../engine/store/renames';

/** A definition's `from`, with the database's record of it if there is one. */
export interface Tracked {
  declared: Renamed;
  rename: Rename | undefined;
}

/** The longest wait for the writes that were being saved when a rename was added. */
const LONGEST_WAIT_MS = 2000;
const RETRY_MS = 10;

/**
 * Finds the domains that have values to carry over. A new rename's old rows are scanned once. From then on a trigger marks each
 * domain whose old rows are written, by any release, so a start with nothing to do visits no domain.
 */
@Injectable()
export class RenameTracker {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(DomainWork) private readonly work: DomainWork,
  ) {}

  /** Pairs each definition with its recorded rename, and leaves out those whose old name has been retired. */
  async lookUp(renamed: readonly Renamed[]): Promise<Tracked[]> {
    const renames = renamed.length > 0 ? await this.database.read(loadRenames) : [];
    return renamed
      .map((declared) => ({ declared, rename: recordOf(declared, renames) }))
      .filter(({ rename }) => !rename?.retired);
  }

  /** Whether some old row may still have to be carried over. */
  async hasWork({ declared, rename }: Tracked): Promise<boolean> {
    const domains = rename?.scanned || rename?.completed ? dueFor([rename.id]) : withRowsNamed([declared.from.name]);
    return !(await this.database.read((session) => isEmpty(session, domains)));
  }

  /** Returns the new names, from any build, to which changes of this old name have yet to be carried over. */
  dueNewNames(oldName: string): Promise<string[]> {
    return this.database.read(async (session) => {
      const names: string[] = [];
      for (const rename of await loadRenames(session)) {
        if (rename.oldName !== oldName || rename.retired) continue;
        if (!(await isEmpty(session, dueFor([rename.id])))) names.push(rename.name);
      }
      return names;
    });
  }

  /**
   * Records the renames that the database lacks, and marks their domains as due.
   * @param rescan - Also finds what the trigger misses: rows changed by hand, and a write whose PostgreSQL snapshot is older than the rename.
   */
  async track(renamed: readonly Renamed[], rescan: boolean): Promise<Tracked[]> {
    let tracked = await this.lookUp(renamed);
    const missing = tracked.filter(({ rename }) => !rename);
    for (const { declared } of missing)
      await this.work.longTransaction((session) =>
        addRename(session, { name: declared.name, oldName: declared.from.name }),
      );
    if (missing.length > 0) tracked = await this.lookUp(renamed);

    const toScan = tracked.flatMap(({ rename }) => (rename && (rescan || !rename.scanned) ? rename : []));
    const settled = toScan.some(({ scanned }) => !scanned) && (await this.waitForEarlierWrites());
    for (const rename of toScan) {
      await this.work.longTransaction(async (session) => {
        await scanOldRows(session, rename);
        // While an earlier write is still open, the flag stays off, so that the next run scans again.
        if (settled) await flagRename(session, rename, 'scanned');
      });
    }
    return tracked;
  }

  async complete(tracked: readonly Tracked[]): Promise<void> {
    for (const { rename } of tracked) {
      if (rename && !rename.completed)
        await this.work.longTransaction((session) => flagRename(session, rename, 'completed'));
    }
  }

  /**
   * Waits for the writes that are being saved, and returns false if some have not ended in time. Such a write has escaped the trigger, and
   * a scan sees it only after its commit. This wait holds up no other write.
   */
  private async waitForEarlierWrites(): Promise<boolean> {
    let open = await this.database.read(savingTransactions);
    for (const end = performance.now() + LONGEST_WAIT_MS; open.length > 0 && performance.now() < end;) {
      await sleep(RETRY_MS);
      const still = await this.database.read(savingTransactions);
      open = open.filter((id) => still.includes(id));
    }
    return open.length === 0;
  }
}
