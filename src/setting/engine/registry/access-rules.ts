import { QUERY } from '../../../contract/privileges';
import type { Caller } from '../../model/caller';
import type { NameRecord, NameRecords } from '../../model/name-record';
import type { Declared } from './declared';
import type { SettingDefinition } from './definition';
import { heirsOf, linksAround, renamesOf } from './lineage';

type Protection = Pick<NameRecord, 'read' | 'write' | 'secret'>;

export const UNPROTECTED: Protection = { read: null, write: null, secret: false };

const NONE: readonly string[] = [];

export function definedProtection({ privileges, secret }: SettingDefinition): Protection {
  return { read: privileges?.read ?? null, write: privileges?.write ?? null, secret: secret === true };
}

function hasAll({ actor }: Caller, privileges: readonly string[] | undefined): boolean {
  return privileges?.every((privilege) => actor.can(privilege)) ?? true;
}

function hidesValues({ read, secret }: Protection): boolean {
  return read !== null || secret;
}

/**
 * Who may read and write each name, beyond `setting:query` and `setting:mutation`. Every route asks here.
 *
 * A name is protected by its definition, or else as the database records it. An old name's *heirs* are the names that renames have passed its values to.
 * The old name has held the same values, so it also gets each heir's protection, whichever build made the rename.
 */
export class AccessRules {
  /** The names whose values no client sees. */
  readonly secrets = new Set<string>();
  private readonly kinds: ReadonlyMap<string, string | false>;
  private readonly read = new Map<string, string[]>();
  private readonly write = new Map<string, string[]>();

  /** @param of - With `'history'`, retired names count too: history and the files that it keeps stay protected. */
  constructor(definitions: readonly Declared[], recorded: NameRecords, of: 'values' | 'history') {
    this.kinds = new Map(definitions.map(({ name, overrideBy }) => [name, overrideBy]));
    const defined = new Map(definitions.map(({ name, definition }) => [name, definedProtection(definition)]));
    for (const [name, protection] of defined) this.add(name, protection);
    for (const record of recorded.byName.values()) {
      if (record.governedBy ? !defined.has(record.name) : of === 'history') this.add(record.name, record);
    }
    if (of === 'history') for (const record of recorded.replaced) this.add(record.name, record);

    const renames = [...recorded.renames, ...renamesOf(definitions), ...linksAround(recorded.replaced)];
    // Even if a new setting reuses a retired name, the history under that name still holds the values that went to the name's heirs.
    const passesOn = (name: string): boolean =>
      !defined.has(name) || (of === 'history' && recorded.retiredAt.has(name));
    const earlierNames = recorded.replaced.flatMap((record) => record.earlierNames);
    for (const oldName of new Set([...renames.map((rename) => rename.oldName), ...earlierNames])) {
      if (!passesOn(oldName) || (of === 'values' && wasEmptied(recorded.byName.get(oldName)))) continue;
      for (const heir of heirsOf(oldName, renames, passesOn)) {
        this.add(oldName, defined.get(heir) ?? recorded.byName.get(heir) ?? UNPROTECTED);
      }
      for (const record of recorded.replaced) if (record.earlierNames.includes(oldName)) this.add(oldName, record);
    }
  }

  canRead(caller: Caller, name: string): boolean {
    return this.isForCallersKinds(caller, name) && hasAll(caller, this.read.get(name));
  }

  /** The name's own privilege comes first in the list, before those of its heirs. */
  privilegesToRead(name: string): readonly string[] {
    return this.read.get(name) ?? NONE;
  }

  /** Whether anyone is kept from the name's values. */
  hides(name: string): boolean {
    return this.read.has(name) || this.secrets.has(name);
  }

  hidesAnyFrom(caller: Caller): boolean {
    return this.secrets.size > 0 || caller.readsOwnOnly || (caller.actor.privileges !== 'all' && this.read.size > 0);
  }

  /** Whether these rules keep the name's values from someone to whom the other rules show them. */
  hidesMoreThan(other: AccessRules, name: string): boolean {
    const needs = (privilege: string): boolean => other.privilegesToRead(name).includes(privilege);
    return (this.secrets.has(name) && !other.secrets.has(name)) || !this.privilegesToRead(name).every(needs);
  }

  canWrite(caller: Caller, name: string): boolean {
    return this.canRead(caller, name) && hasAll(caller, this.write.get(name));
  }

  requireRead(caller: Caller, name: string): void {
    // A caller with only its own levels must not be able to tell a setting that it may not read from a setting that does not exist.
    if (caller.readsOwnOnly && !this.canRead(caller, name)) caller.actor.require(QUERY);
    for (const privilege of this.privilegesToRead(name)) caller.actor.require(privilege, name);
  }

  /** A write's answer, and its refusals, tell of the stored value. So a writer must also be a reader. */
  requireWrite(caller: Caller, name: string): void {
    this.requireRead(caller, name);
    for (const privilege of this.write.get(name) ?? NONE) caller.actor.require(privilege, name);
  }

  hiddenFrom(caller: Caller): string[] {
    return [...this.read.keys()].filter((name) => !this.canRead(caller, name));
  }

  private isForCallersKinds(caller: Caller, name: string): boolean {
    return !caller.readsOwnOnly || caller.ownKinds.includes(this.kinds.get(name) || '');
  }

  private add(name: string, { read, write, secret }: Protection): void {
    if (read) this.read.set(name, [...(this.read.get(name) ?? NONE), read]);
    if (write) this.write.set(name, [...(this.write.get(name) ?? NONE), write]);
    if (secret) this.secrets.add(name);
  }
}

/** Whether a protected name was retired and its rows removed. Retiring with `keep` drops the protection, so a name that still has it has lost its rows. */
function wasEmptied(record: NameRecord | undefined): boolean {
  return record?.governedBy === null && hidesValues(record);
}
