import type { SchemaData } from '../../rules';
import { needsDatabase } from '../../rules/catalogue';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import type { DefinitionModel } from './effective.models';

/** By name. */
export function definitionAnswers({ all }: DefinitionCatalog): Map<string, DefinitionModel> {
  return new Map(
    all.map((declared, position) => {
      const { name, data, definition, defaultText } = declared;
      const answer: DefinitionModel = {
        name,
        position,
        type: data.type,
        label: data.label,
        group: definition.group,
        unit: definition.unit ?? data.unit,
        hidden: definition.hidden ?? false,
        secret: definition.secret ?? false,
        partnerOverride: definition.partnerOverride ?? true,
        defaultValue: definition.secret ? undefined : defaultText,
        schema: JSON.stringify(withoutServerRules(data)),
      };
      return [name, answer];
    }),
  );
}

/** A browser could not run them, and the names of the host's tables are no business of a client's. */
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
