// An object that was stored before a property became required lacks that property, although the object's type promises it.
import { walkJson } from './json-text';
import { isRecord, own } from './objects';
import { hasRule, type SchemaData, schemasIn } from './schema-data';

export interface MissingProperty {
  /** The path of the object that lacks the property. */
  parent: string[];
  key: string;
  /** The property's value in the setting's default. It is undefined inside a list or a record, whose items have no counterpart in the default. */
  fallback: unknown;
}

/** Whether the inferred type says that a property with this schema is always present. */
function isRequired(schema: SchemaData): boolean {
  const required = schema.rules.some(({ code, severity }) => code === 'REQUIRED' && severity !== 'WARNING');
  return required && !hasRule(schema, 'SOMETIMES');
}

export function hasRequiredProperties(schema: SchemaData): boolean {
  return [...schemasIn(schema)].some(({ properties = {} }) => Object.values(properties).some(isRequired));
}

/** Yields the required properties that a value lacks, at any depth. */
export function* missingProperties(
  { items, properties }: SchemaData,
  value: unknown,
  defaults?: unknown,
  parent: string[] = [],
): Generator<MissingProperty> {
  if (items && (Array.isArray(value) || isRecord(value))) {
    for (const [key, item] of Object.entries(value)) yield* missingProperties(items, item, undefined, [...parent, key]);
  } else if (properties && isRecord(value)) {
    for (const [key, part] of Object.entries(properties)) {
      const fallback = isRecord(defaults) ? own(defaults, key) : undefined;
      if (Object.hasOwn(value, key)) yield* missingProperties(part, value[key], fallback, [...parent, key]);
      else if (isRequired(part)) yield { parent, key, fallback };
    }
  }
}

/** Adds to an object's text the required properties that it lacks and the default has. The rest stays as it was written. */
export function withDefaults(schema: SchemaData, text: string, defaultText: string): string {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return text;
  }
  const additions = new Map<string, string[]>();
  let depth = 0;
  for (const { parent, key, fallback } of missingProperties(schema, value, JSON.parse(defaultText))) {
    if (fallback === undefined) continue;
    const place = JSON.stringify(parent);
    additions.set(place, [...(additions.get(place) ?? []), `${JSON.stringify(key)}:${JSON.stringify(fallback)}`]);
    depth = Math.max(depth, parent.length);
  }
  if (additions.size === 0) return text;

  let [completed, copied] = ['', 0];
  walkJson(text, ({ path, source, end }) => {
    const members = source.startsWith('{') && path.length <= depth && additions.get(JSON.stringify(path));
    if (!members) return;
    completed += text.slice(copied, end - 1) + (/^\{\s*\}$/.test(source) ? '' : ',') + members.join();
    copied = end - 1;
  });
  return completed + text.slice(copied);
}
