import { underPrefix } from '../../http/served-paths';
import { describe, TAG } from './describe';
import type { JsonSchema } from './json-schema';
import type { Operation } from './operations';

/** @param groups - Operations by their ids, each group with its base path from the root of the server. */
export function openApiDocument(groups: readonly [base: string, operations: Record<string, Operation>][]): object {
  const schemas: Record<string, object> = {};
  const paths: Record<string, Record<string, object>> = {};
  for (const [base, operations] of groups) {
    for (const [operationId, operation] of Object.entries(operations)) {
      const path = underPrefix(base, operation.path.replace(/:(\w+)/, '{$1}'));
      (paths[path] ??= {})[operation.method.toLowerCase()] = {
        operationId,
        tags: [TAG],
        ...describe(operation, (schema) => inVersion31(schema, schemas)),
        ...(!operation.privilege && { security: [] }),
      };
    }
  }
  const description = 'The application decides how callers sign in. It may take a cookie or another header instead.';
  return {
    openapi: '3.1.0',
    info: { title: 'Settings', version: '1', description: 'Run-time settings that cannot be saved invalid.' },
    servers: [{ url: '/' }],
    security: [{ bearer: [] }],
    paths,
    components: { schemas, securitySchemes: { bearer: { type: 'http', scheme: 'bearer', description } } },
  };
}

/** Moves each schema that has a title to `components`, and writes `nullable` as a type. */
function inVersion31({ nullable, title, ...schema }: JsonSchema, components: Record<string, object>): object {
  const { type, items, properties } = schema;
  const parts = Object.entries(properties ?? {}).map(([name, part]) => [name, inVersion31(part, components)] as const);
  const converted = {
    ...schema,
    ...(items && { items: inVersion31(items, components) }),
    ...(properties && { properties: Object.fromEntries(parts) }),
  };
  if (!title) return nullable ? { ...converted, type: [type, 'null'] } : converted;
  components[title] = converted;
  const reference = { $ref: `#/components/schemas/${title}` };
  return nullable ? { anyOf: [reference, { type: 'null' }] } : reference;
}
