// Release 0.2.0 added names to the example modules that hosts had defined already. A host's definition of such a name wins.
import type { SettingDefinition } from './definition';

const yielding = new WeakSet<SettingDefinition>();

/** Marks a definition as one that is dropped when the application has another of its name. It may have no rule between settings, and no `secret` or `from`. */
export function yieldToHost(...definitions: SettingDefinition[]): void {
  for (const definition of definitions) yielding.add(definition);
}

export function yieldsToHost(definition: SettingDefinition): boolean {
  return yielding.has(definition);
}
