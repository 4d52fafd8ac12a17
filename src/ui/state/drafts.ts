import { hasRule } from '../../rules/schema-data';
import { hasBlankRow, textOfValue, valueOfText } from '../values/edited-value';
import { schemaOf } from './definition';
import { isSetAt, toScope } from './level';
import type { Change, Level, Setting } from './model';
import type { Store } from './store';

/** An edit that is not saved yet. */
export interface Draft {
  /** The setting as it was when the edit began. */
  base: Setting;
  reset: boolean;
  value: unknown;
  text: string | null;
  /** The draft adds a setting that has no definition. */
  added?: boolean;
  /** Present if the value is to be locked, or unlocked. */
  locked?: boolean;
}

/** Whether the draft changes only the lock. */
export function keepsValue({ base, reset, text, locked }: Draft): boolean {
  return locked !== undefined && !reset && (base.secret ? !text : text === base.value);
}

function resetDraft(base: Setting): Draft {
  const text = base.inheritedValue;
  return { base, reset: true, text, value: valueOfText(schemaOf(base), text) };
}

export class Drafts {
  private readonly byName = new Map<string, Draft>();

  constructor(
    private readonly store: Store,
    private readonly changed: (name?: string) => void,
  ) {}

  get size(): number {
    return this.all().length;
  }

  get(name: string): Draft | undefined {
    return this.byName.get(name);
  }

  /** The drafts to save. A draft that has only added a blank row stays on the page, but is not among them. */
  all(): Draft[] {
    return [...this.byName.values()].filter((draft) => !this.changesNothing(draft));
  }

  /** The server's settings, with those that only a draft has: new ones, and those deleted by someone else meanwhile. */
  settings(): Setting[] {
    const { settings } = this.store;
    return [
      ...settings.values(),
      ...this.all().flatMap(({ base }) => (settings.has(base.name) ? [] : this.current(base))),
    ];
  }

  current(base: Setting): Setting {
    return (
      this.store.settings.get(base.name) ??
      (base.version === 0 ? base : { ...base, value: null, hasValue: false, source: 'UNSET', version: 0 })
    );
  }

  /** What the setting's editor shows. */
  shown(name: string): unknown {
    const [draft, setting] = [this.byName.get(name), this.store.settings.get(name)];
    return draft ? draft.value : setting && valueOfText(schemaOf(setting), setting.value);
  }

  /** Whether someone else has changed the setting since the edit began. */
  inConflict({ base }: Draft): boolean {
    return this.current(base).version !== base.version;
  }

  edit(setting: Setting, value: unknown): void {
    const earlier = this.byName.get(setting.name);
    const draft = {
      ...earlier,
      base: earlier?.base ?? setting,
      reset: false,
      value,
      text: textOfValue(schemaOf(setting), value, (earlier?.base ?? setting).value),
    };
    this.put(setting.name, this.changesNothing(draft) && !hasBlankRow(value) ? undefined : draft);
  }

  reset(setting: Setting): void {
    this.put(setting.name, resetDraft(this.byName.get(setting.name)?.base ?? setting));
  }

  /** Locks the value that the field shows, or unlocks it. A second call undoes the first. */
  toggleLock(setting: Setting): void {
    const { name, value: text, lockedBy } = setting;
    const earlier = this.byName.get(name) ?? { base: setting, reset: false, text, value: this.shown(name) };
    const draft = { ...earlier, locked: earlier.locked === undefined ? lockedBy === null : undefined };
    this.put(name, this.changesNothing(draft) ? undefined : draft);
  }

  add(name: string, category: string, description: string, text: string): void {
    const unset = {
      value: null,
      inheritedValue: null,
      hasValue: false,
      secret: false,
      source: 'UNSET',
      version: 0,
      lockedBy: null,
      overrideCount: 0,
    } as const;
    const base = { ...unset, name, category, description: description || null, writable: true, definition: null };
    this.put(name, { base, reset: false, value: text, text, added: true });
  }

  /** Resolves a conflict in favour of the edit. */
  rebase(draft: Draft): void {
    const base = this.current(draft.base);
    this.put(base.name, { ...draft, base, added: !this.store.settings.has(base.name) });
  }

  drop(name: string): void {
    this.put(name, undefined);
  }

  clear(): void {
    this.byName.clear();
    this.changed();
  }

  /** Updates the drafts after a load. What a level inherits may have changed, or someone else may have saved the very same change. */
  catchUp(): void {
    for (const [name, earlier] of this.byName) {
      const base = this.inConflict(earlier) ? earlier.base : this.current(earlier.base);
      const draft = earlier.reset ? resetDraft(base) : { ...earlier, base };
      if (this.changesNothing(draft) && !hasBlankRow(draft.value)) this.byName.delete(name);
      else this.byName.set(name, draft);
    }
  }

  changes(savedAt: (name: string) => Level): Change[] {
    return this.all().map((draft) => {
      const { base, reset, text, added, locked } = draft;
      const level = savedAt(base.name);
      const change = { name: base.name, level: toScope(level), expectedVersion: base.version };
      // Send the lock alone only if the level has its own value. A lock needs a value, so locking an inherited value saves that value at this level.
      if (keepsValue(draft) && isSetAt(level, base)) return { ...change, locked };
      // An emptied field inherits, and needs no row for that. If it is required, the rules say so.
      if (reset || (text === null && !locked && !hasRule(schemaOf(base), 'REQUIRED')))
        return { ...change, reset: true };
      return {
        ...change,
        value: text,
        locked,
        ...(added && !level.id && { category: base.category, description: base.description }),
      };
    });
  }

  private changesNothing({ base, reset, text, added, locked }: Draft): boolean {
    const { value, version, secret, lockedBy } = this.current(base);
    if (reset) return version === 0;
    if (locked !== undefined && locked === (lockedBy === null)) return false;
    if (secret) return !text;
    return !(added && version === 0) && (text === value || (!text && value === null));
  }

  private put(name: string, draft: Draft | undefined): void {
    if (draft) this.byName.set(name, draft);
    else this.byName.delete(name);
    this.changed(name);
  }
}
