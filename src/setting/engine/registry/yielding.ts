// Release 0.2.0 added names to the example modules that hosts had defined already. A host's definition of such a name wins.
import type { SettingDefinition } from './definition';

const yielding = new WeakSet<SettingDefinition>();

/** Marks definitions that are dropped if the application defines the same name. Such a definition must have no rule between settings, and no `secret` or `from`. */
export function yieldToHost(...definitions: SettingDefinition[]): void {
  for (const definition of definitions) yielding.add(definition);
}

export function yieldsToHost(definition: SettingDefinition): boolean {
  return yielding.has(definition);
}
