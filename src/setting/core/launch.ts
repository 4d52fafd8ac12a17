/** How the command line started the module. A host that starts it itself provides none. */
export interface Launch {
  /** Whose rules these are. Without it, the database stays unclaimed. */
  owner?: 'host' | 'standalone';
  /** Migrate even where the host's option says `'verify'`. */
  migrate?: boolean;
  /** It ends when its work is done, so it needs no listener. */
  command?: boolean;
  /** It saves no value of its own, so the names that its build governs stay unrecorded. */
  recordsNothing?: boolean;
}

export const LAUNCH = Symbol.for('nestjs-setting-base:launch');
