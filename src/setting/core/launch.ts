/** How the command line started the module. A host that starts it itself provides none. */
export interface Launch {
  /** True when the rules are the standalone server's own, and not those of a host's module. */
  standalone: boolean;
  /** Migrate even where the host's option says `'verify'`. */
  migrate?: boolean;
}

export const LAUNCH = Symbol.for('nestjs-setting-base:launch');
