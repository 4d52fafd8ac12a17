import type { SettingRowCount } from '../model/results';

/** Told after each domain of a chore, or each row of an import. */
export type Progress = (done: number, total: number) => void;

/** What `setting-base migrate` asks of a start, even where the host's option says `'verify'`. */
export interface MigrateRequest {
  /** Changes no table and no value. */
  dryRun: boolean;
  onProgress: Progress;
  /** Told of the migrations that are still to run. Only a dry run leaves any. */
  onMigrated(this: void, names: readonly string[]): Promise<void>;
  onCarriedOver(this: void, count: SettingRowCount): void;
}

/** How the command line started the module. A host that starts it itself provides none. */
export interface Launch {
  /** Whether the rules are a host application's or the standalone server's. Without it, the database stays unclaimed. */
  owner?: 'host' | 'standalone';
  migrate?: MigrateRequest;
  /** It ends when its work is done, so it needs no listener. Unless it is to migrate, it carries no value over. */
  command?: boolean;
  /** It saves no value of its own, so the names that its build governs stay unrecorded. */
  recordsNothing?: boolean;
}

export const LAUNCH = Symbol.for('nestjs-setting-base:launch');
