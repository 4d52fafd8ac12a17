/** The part of JSON Schema that describes the REST API. It is written as in OpenAPI 3.0, which is @nestjs/swagger's default. */
export interface JsonSchema {
  /** Its name among the document's components. */
  title?: string;
  description?: string;
  /** Without one, any JSON value. */
  type?: 'string' | 'integer' | 'number' | 'boolean' | 'array' | 'object';
  nullable?: true;
  format?: string;
  enum?: readonly (string | null)[];
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  required?: readonly string[];
  additionalProperties?: false;
}

const scalar =
  (type: JsonSchema['type']) =>
  (description?: string): JsonSchema => ({ ...(type && { type }), ...(description && { description }) });

export const text = scalar('string');
export const integer = scalar('integer');
export const flag = scalar('boolean');
export const anyJson = scalar(undefined);

export function oneOf(values: readonly string[], description?: string): JsonSchema {
  return { ...text(description), enum: values };
}

export function listOf(items: JsonSchema, description?: string): JsonSchema {
  return { ...scalar('array')(description), items };
}

export function orNull(schema: JsonSchema): JsonSchema {
  return schema.type ? { ...schema, nullable: true, ...(schema.enum && { enum: [...schema.enum, null] }) } : schema;
}

/** An answer has every property. A later release may add more. */
export function answer(title: string, properties: Record<string, JsonSchema>): JsonSchema {
  return { title, type: 'object', properties, required: Object.keys(properties) };
}

/** A request has no other properties. As in GraphQL, those that it need not have may be null. */
export function request(
  title: string,
  required: Record<string, JsonSchema>,
  optional: Record<string, JsonSchema>,
): JsonSchema {
  const nullable = Object.entries(optional).map(([name, schema]) => [name, orNull(schema)] as const);
  const names = Object.keys(required);
  return {
    title,
    type: 'object',
    properties: { ...required, ...Object.fromEntries(nullable) },
    ...(names.length > 0 && { required: names }),
    additionalProperties: false,
  };
}
