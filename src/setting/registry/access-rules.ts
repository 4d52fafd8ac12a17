import { type Caller, QUERY } from '../core/caller';
import type { NameRecord, NameRecords } from '../core/name-record';
import type { Declared } from './declared';
import type { SettingDefinition } from './definition';

type Protection = Pick<NameRecord, 'read' | 'write' | 'secret'>;

export const UNPROTECTED: Protection = { read: null, write: null, secret: false };

const NONE: readonly string[] = [];

export function protectionOf({ privileges, secret }: SettingDefinition): Protection {
  return { read: privileges?.read ?? null, write: privileges?.write ?? null, secret: secret === true };
}

/** Who may read and write each name, beyond `setting:query` and `setting:mutation`. */
export class AccessRules {
  /** The names whose values no client sees. */
  readonly secrets = new Set<string>();
  private readonly kinds: ReadonlyMap<string, string | false>;
  private readonly read = new Map<string, string[]>();
  private readonly write = new Map<string, string[]>();

  /**
   * A name with no definition here is protected as the database records it. An old name holds the same values as its successor,
   * and is protected like that one too.
   * @param of - With `'history'`, retired names count too: history and the files that it keeps stay protected.
   */
  constructor(definitions: readonly Declared[], recorded: NameRecords, of: 'values' | 'history') {
    this.kinds = new Map(definitions.map(({ name, overrideBy }) => [name, overrideBy]));
    const defined = new Set(definitions.map(({ name }) => name));
    for (const { definition } of definitions) this.add(definition.name, protectionOf(definition));
    for (const record of recorded.byName.values()) {
      if (!defined.has(record.name) && (record.governedBy || of === 'history')) this.add(record.name, record);
    }
    for (const { from, definition } of definitions) {
      const retired = from && recorded.byName.get(from.name)?.governedBy === null;
      if (from && !defined.has(from.name) && !retired) this.add(from.name, protectionOf(definition));
    }
  }

  canRead(caller: Caller, name: string): boolean {
    return this.isOfCaller(caller, name) && (this.read.get(name)?.every((privilege) => caller.can(privilege)) ?? true);
  }

  isRestricted(name: string): boolean {
    return this.read.has(name);
  }

  canWrite(caller: Caller, name: string): boolean {
    return this.canRead(caller, name) && (this.write.get(name)?.every((privilege) => caller.can(privilege)) ?? true);
  }

  requireRead(caller: Caller, name: string): void {
    // To such a caller, a setting that it may not read is the same as one that does not exist.
    if (caller.readsOwnOnly && !this.canRead(caller, name)) caller.require(QUERY);
    for (const privilege of this.read.get(name) ?? NONE) caller.require(privilege, name);
  }

  /** A write's answer, and its refusals, tell of the stored value. So a writer must also be a reader. */
  requireWrite(caller: Caller, name: string): void {
    this.requireRead(caller, name);
    for (const privilege of this.write.get(name) ?? NONE) caller.require(privilege, name);
  }

  hiddenFrom(caller: Caller): string[] {
    return [...this.read.keys()].filter((name) => !this.canRead(caller, name));
  }

  private isOfCaller(caller: Caller, name: string): boolean {
    return !caller.readsOwnOnly || caller.ownKinds.includes(this.kinds.get(name) || '');
  }

  private add(name: string, { read, write, secret }: Protection): void {
    if (read) this.read.set(name, [...(this.read.get(name) ?? NONE), read]);
    if (write) this.write.set(name, [...(this.write.get(name) ?? NONE), write]);
    if (secret) this.secrets.add(name);
  }
}
