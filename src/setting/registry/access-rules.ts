import type { Caller } from '../core/caller';
import type { SettingDefinition } from './definition';

/** Who may read and write each name, beyond `setting:query` and `setting:mutation`. */
export class AccessRules {
  private readonly privileges = new Map<string, NonNullable<SettingDefinition['privileges']>>();

  constructor(definitions: readonly SettingDefinition[]) {
    for (const { name, privileges } of definitions) if (privileges) this.privileges.set(name, privileges);
  }

  canRead(caller: Caller, name: string): boolean {
    return caller.can(this.privileges.get(name)?.read);
  }

  canWrite(caller: Caller, name: string): boolean {
    return this.canRead(caller, name) && caller.can(this.privileges.get(name)?.write);
  }

  requireRead(caller: Caller, name: string): void {
    caller.require(this.privileges.get(name)?.read, name);
  }

  /** A write's answer, and its refusals, tell of the stored value. So a writer must also be a reader. */
  requireWrite(caller: Caller, name: string): void {
    this.requireRead(caller, name);
    caller.require(this.privileges.get(name)?.write, name);
  }

  hiddenFrom(caller: Caller): string[] {
    return [...this.privileges.keys()].filter((name) => !this.canRead(caller, name));
  }
}
