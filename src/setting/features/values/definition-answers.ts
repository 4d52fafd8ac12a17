import type { DEFINITION } from '../../../contract/features/values';
import type { InCode } from '../../../contract/shape';
import type { SchemaData } from '../../../rules';
import { needsDatabase } from '../../../rules/catalogue';
import type { DefinitionCatalog } from '../../engine/registry/definition-catalog';
import { PARTNER } from '../../model/level';

export type DefinitionAnswer = InCode<typeof DEFINITION>;

/**
 * What a client may know of each definition, by name.
 * @param ownOnly - The caller may read only the settings of its own levels, and must learn nothing of the others.
 */
export function definitionAnswers({ all }: DefinitionCatalog, ownOnly: boolean): Map<string, DefinitionAnswer> {
  const counts = new Map<unknown, number>();
  return new Map(
    all.map((declared, place) => {
      const { name, data, definition, defaultText, overrideBy, related } = declared;
      const rules = ownOnly ? data.rules.filter((rule) => !related.includes(rule)) : data.rules;
      const position = ownOnly ? (counts.get(overrideBy) ?? 0) : place;
      counts.set(overrideBy, position + 1);
      const answer: DefinitionAnswer = {
        name,
        position,
        type: data.type,
        label: data.label ?? null,
        group: definition.group ?? null,
        unit: definition.unit ?? data.unit ?? null,
        hidden: definition.hidden ?? false,
        deprecated: definition.deprecated ?? null,
        secret: definition.secret ?? false,
        partnerOverride: overrideBy === PARTNER,
        global: definition.global ?? false,
        overrideBy: overrideBy || null,
        suggests: declared.suggestions !== undefined,
        defaultValue: definition.secret ? null : (defaultText ?? null),
        schema: JSON.stringify(withoutServerRules({ ...data, rules })),
      };
      return [name, answer];
    }),
  );
}

/** Leaves out custom rules and rules on tables. A browser could not run them, and the names of the host's tables must not reach a client. */
function withoutServerRules({ rules, items, properties, ...rest }: SchemaData): SchemaData {
  return {
    ...rest,
    rules: rules.filter((rule) => rule.code !== 'CUSTOM' && !needsDatabase(rule)),
    items: items && withoutServerRules(items),
    properties:
      properties &&
      Object.fromEntries(Object.entries(properties).map(([key, part]) => [key, withoutServerRules(part)])),
  };
}
