import { isRecord } from '../../rules/objects';
import type { LevelCatalog } from '../engine/registry/level-catalog';
import { kindOf, type Level, overrideLevel } from '../model/level';
import { log } from '../support/log';
import { keysOf, UnknownOptions } from '../support/unknown-options';
import type {
  SettingChange,
  SettingHistoryOptions,
  SettingMediaOptions,
  SettingPruneOptions,
  SettingRetireOptions,
  SettingRevertOptions,
  SettingSetOptions,
  SettingWriteOptions,
} from './service.types';

const SCOPE = { domain: true, partner: true, level: true, for: true } as const;
const WRITE = { ...SCOPE, user: true, comment: true, dryRun: true, manager: true } as const;

/** Hosts pass one object to both their reads and their writes, so a read accepts a write's options with no warning. */
const ANY_CALL = keysOf<SettingWriteOptions>(WRITE);
const SET = keysOf<SettingSetOptions>({ ...WRITE, expectedVersion: true, locked: true });

const KNOWN = {
  get: ANY_CALL,
  snapshot: ANY_CALL,
  watch: ANY_CALL,
  openMedia: ANY_CALL,
  audit: ANY_CALL,
  history: keysOf<SettingHistoryOptions & SettingWriteOptions>({ ...WRITE, name: true, after: true, limit: true }),
  set: SET,
  reset: SET,
  apply: ANY_CALL,
  revert: keysOf<SettingRevertOptions>({ ...WRITE, names: true }),
  storeMedia: keysOf<SettingMediaOptions & Pick<SettingWriteOptions, 'user' | 'comment'>>({
    ...SCOPE,
    user: true,
    comment: true,
    fileName: true,
  }),
  pruneHistory: keysOf<SettingPruneOptions>({ domain: true, before: true, keep: true, dryRun: true }),
  retire: keysOf<SettingRetireOptions>({ keep: true, dryRun: true, user: true }),
  eraseUser: keysOf<{ dryRun?: boolean }>({ dryRun: true }),
};

const CHANGE = keysOf<SettingChange & { name: unknown; setting: unknown }>({
  name: true,
  setting: true,
  value: true,
  partnerDomainId: true,
  level: true,
  locked: true,
  reset: true,
  category: true,
  description: true,
  expectedVersion: true,
});

const MOST_WARNINGS = 1000;

export type Method = keyof typeof KNOWN;

/** Tells the log of `SettingService` calls that do not do what their options suggest. The calls themselves go on unchanged. */
export class CallWarnings {
  private readonly unknown = new UnknownOptions();
  private readonly warned = new Set<string>();

  constructor(private readonly levels: LevelCatalog) {}

  checkOptions(method: Method, given: object): void {
    const known = KNOWN[method];
    for (const key in given) if (!known.has(key)) return this.unknown.check(`SettingService.${method}`, given, known);
  }

  checkChange(change: SettingChange): void {
    this.unknown.check('A change in SettingService.apply', change, CHANGE);
  }

  /**
   * Warns of a write whose `for` names an override of the setting. `for` affects reads only, so the write does not go to that override.
   * @param name - Absent for a write to every setting.
   * @param given - The call's own options. A `for` from `current` is there for reads, and misleads nobody.
   * @param level - Where the write goes.
   */
  checkFor(method: Method, name: string | undefined, given: SettingWriteOptions, level: Level): void {
    if (!isRecord(given.for) || given.level) return;
    for (const [kind, holder] of Object.entries(given.for)) {
      const id: unknown = typeof holder === 'object' ? holder?.id : holder;
      if (id === undefined || id === null || (name !== undefined && kind !== this.levels.readBy(name))) continue;
      if (level === overrideLevel(kind, id as string)) continue;
      const subject = `SettingService.${method}${name === undefined ? '' : ` of ${JSON.stringify(name)}`}`;
      if (this.warned.has(subject) || this.warned.size >= MOST_WARNINGS) return;
      this.warned.add(subject);
      log.warn(
        `${subject} was given for: { ${kind} }, which affects reads only, so it writes at the ${kindOf(level)} level. ` +
          `To write that ${kind}'s override, give level: { kind: '${kind}', id }.`,
      );
    }
  }
}
