import type { Caller } from '../../model/caller';
import {
  DOMAIN,
  GLOBAL,
  isBuiltInKind,
  isKind,
  isOverride,
  kindOf,
  type Level,
  PARTNER,
  USER,
  type Viewpoint,
} from '../../model/level';
import { badLevel } from '../../model/requested-level';
import type { Finding } from '../../model/violation';
import type { Declared } from './declared';

/** The kinds of override that an application has, and the levels that each of its settings has. */
export class LevelCatalog {
  readonly kinds: Set<string>;

  constructor(
    private readonly declared: ReadonlyMap<string, Declared>,
    kinds: Iterable<string> = [PARTNER, USER],
  ) {
    this.kinds = new Set(kinds);
  }

  /** Adds a kind that a feature lists in its `levels`. */
  add(kind: string): void {
    if (kind === PARTNER || kind === USER) return;
    if (!isKind(kind) || isBuiltInKind(kind))
      throw new Error(`"${kind}" cannot be a kind of override. Use a word such as "site".`);
    this.kinds.add(kind);
  }

  /** The kind of override that is in force for the name. A name with no definition has partners' overrides. */
  readBy(name: string): string | false {
    return this.declared.get(name)?.readBy ?? PARTNER;
  }

  /** The level at which a viewpoint reads the name. */
  resolve(viewpoint: Viewpoint, name: string): Level {
    return typeof viewpoint === 'string' ? viewpoint : (viewpoint.get(this.readBy(name) || '') ?? DOMAIN);
  }

  /** Why no value of this name may be written at the level, if none may. */
  objection(name: string, level: Level): Finding | undefined {
    if (level === DOMAIN) return undefined;
    const declared = this.declared.get(name);
    const refuse = (message: string): Finding => ({ code: 'NO_OVERRIDE', message });
    const undeclared = (): Finding =>
      refuse(`${name} has no definition, so it has no ${kindOf(level)} level. Is that the right name?`);
    if (level === GLOBAL) {
      if (declared?.definition.global) return undefined;
      return declared
        ? refuse(`${name} has no global level, as its definition lacks "global: true". Set it in each domain.`)
        : undeclared();
    }
    const [kind, allowed] = [kindOf(level), declared?.overrideBy ?? PARTNER];
    if (!this.kinds.has(kind)) return { code: 'UNKNOWN_LEVEL', message: this.unknownKind(kind) };
    if (kind === allowed) return undefined;
    if (!declared) return undeclared();
    return refuse(`${name} is the same for every ${kind}.${allowed ? ` It can differ by ${allowed}.` : ''}`);
  }

  /** Checks the level that a read asks for, and returns it. @throws SettingError if the application has no such kind of override */
  known<L extends Level | undefined>(level: L): L {
    if (level && isOverride(level)) this.requireKind(kindOf(level));
    return level;
  }

  /** Returns the caller and the level for a request that covers a level and all that is below it, such as an export or an audit. */
  requireScope(asker: Caller, requested: Level | undefined): { caller: Caller; scope: Level } {
    const caller = asker.withAll(requested);
    return { caller, scope: caller.levelFor(this.known(requested)) };
  }

  requireKind(kind: string): void {
    if (!this.kinds.has(kind)) throw badLevel(this.unknownKind(kind));
  }

  private unknownKind(kind: string): string {
    return `There is no kind of override "${kind.slice(0, 100)}". The kinds are ${[...this.kinds].join(', ')}.`;
  }
}
