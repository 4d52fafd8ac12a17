import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import type { Caller } from '../../model/caller';
import { requireId, type SettingDomain } from '../../model/identity';
import { GLOBAL, idAt, kindOf, type Level, overrideLevel } from '../../model/level';
import { deadlineFor } from '../../support/deadline';
import { toSettingError } from '../../support/log';
import { SharedTurns } from '../../support/semaphore';

/** The host's own objects for the levels of one kind. */
type List = ReadonlyMap<Level, SettingDomain>;

/** A domain's partners, sites and the like, as the host lists them. */
export class ListedLevels {
  constructor(
    private readonly caller: Caller,
    /** The list of each kind. For a kind that has no list, any id is accepted. */
    readonly lists: ReadonlyMap<string, List> = new Map(),
  ) {}

  accepts(level: Level): boolean {
    return this.lists.get(kindOf(level))?.has(level) ?? true;
  }

  /** A copy that also accepts these levels. */
  including(levels: readonly Level[]): ListedLevels {
    const more = levels.filter((level) => !this.accepts(level));
    if (more.length === 0) return this;
    const lists = new Map(Array.from(this.lists, ([kind, list]) => [kind, new Map(list)]));
    for (const level of more) lists.get(kindOf(level))?.set(level, this.describe(level));
    return new ListedLevels(this.caller, lists);
  }

  /** The host's own object for the level, or else an object with only the id. */
  describe(level: Level): SettingDomain {
    const own = level === this.caller.target.level ? this.caller.target.partnerDomain : undefined;
    return this.lists.get(kindOf(level))?.get(level) ?? own ?? { id: idAt(level) as string };
  }
}

/** A host's list is usually a query. Only this many lists are asked for at once, so that a burst of writes does not queue up in the host's pool. */
const LISTS_AT_ONCE = { inAll: 32, forOneDomain: 16 };

@Injectable()
export class LevelDirectory {
  /** Whether the host lists the levels of any kind. */
  readonly hasLists: boolean;
  private readonly turns = new SharedTurns(LISTS_AT_ONCE.inAll, LISTS_AT_ONCE.forOneDomain);

  constructor(@Inject(SettingConfig) private readonly config: SettingConfig) {
    this.hasLists = [...config.levels.values()].some(({ list }) => list);
  }

  /** @param kinds - The host is asked for the lists of these kinds only. A level of any other kind is accepted. */
  async of(caller: Caller, kinds: Iterable<string> = this.config.levels.keys()): Promise<ListedLevels> {
    const lists = new Map<string, List>();
    for (const kind of caller.target.level === GLOBAL ? [] : kinds) {
      const list = this.config.levels.get(kind)?.list;
      if (!list) continue;
      const deadline = deadlineFor(`Listing the ${kind}s`, this.config.limits);
      try {
        const given = await this.turns.during(caller.domainId, deadline, () =>
          deadline.race(Promise.resolve(list(caller.target.domain))),
        );
        const entries = new Map<Level, SettingDomain>();
        deadline.restart();
        await deadline.each(given, (each) => {
          const entry = typeof each === 'object' ? each : { id: each };
          entries.set(overrideLevel(kind, requireId(entry, kind)), entry);
        });
        lists.set(kind, entries);
      } catch (error) {
        throw toSettingError(error, `Listing the ${kind}s`);
      } finally {
        deadline.clear();
      }
    }
    return new ListedLevels(caller, lists);
  }
}
