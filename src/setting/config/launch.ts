import type { SettingRowCount } from '../model/results';

/** A chore calls this after each domain, and an import after each row. */
export type Progress = (done: number, total: number) => void;

/** What `setting-base migrate` asks of a start, even where the host's option says `'verify'`. */
export interface MigrateRequest {
  /** Changes no table and no value. */
  dryRun: boolean;
  onProgress: Progress;
  /** The start calls this with the migrations that are still to run. The list is empty except in a dry run. */
  onMigrated(this: void, names: readonly string[]): Promise<void>;
  onCarriedOver(this: void, count: SettingRowCount): void;
}

/** How the command line started the module. A host that starts the module itself provides no `Launch`. */
export interface Launch {
  /** Who is recorded as having set the database up, if nobody is yet: a host application or the standalone server. Without it, nobody is recorded. */
  owner?: 'host' | 'standalone';
  migrate?: MigrateRequest;
  /** The process ends when its work is done, so it needs no listener. It carries no value over unless it was asked to migrate. */
  command?: boolean;
  /** The command saves no value of its own, so it does not record the names that its build governs. */
  recordsNothing?: boolean;
}

export const LAUNCH = Symbol.for('nestjs-setting-base:launch');
