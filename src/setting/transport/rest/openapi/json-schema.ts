import { requiredNames, type Shape } from '../../../../contract/shape';

export type JsonSchema = Record<string, unknown>;

const SCALARS: Record<Exclude<Shape['type'], 'list' | 'object'>, JsonSchema> = {
  text: { type: 'string' },
  id: { type: 'string' },
  integer: { type: 'integer' },
  number: { type: 'number' },
  flag: { type: 'boolean' },
  time: { type: 'integer', format: 'int64', description: 'Milliseconds since the epoch.' },
  bytes: { type: 'string', format: 'binary' },
  json: {},
};

/** Writes shapes as JSON Schema. Each named object becomes a component, and its uses refer to it. */
export class JsonSchemas {
  readonly components: Record<string, JsonSchema> = {};

  /** The versions of OpenAPI differ in how they allow null. */
  constructor(private readonly version: '3.0' | '3.1') {}

  of(shape: Shape): JsonSchema {
    const { type, name, description, nullable, choices, items } = shape;
    const described = description ? { description } : {};
    if (type === 'object' && name !== undefined) {
      this.components[name] ??= this.objectSchema(shape);
      const reference = { $ref: `#/components/schemas/${name}` };
      if (!nullable) return reference;
      return this.version === '3.0'
        ? { type, nullable, allOf: [reference], ...described }
        : { anyOf: [reference, { type: 'null' }], ...described };
    }
    const schema: JsonSchema = {
      ...(items ? { type: 'array', items: this.of(items) } : (SCALARS[type as 'text'] ?? this.objectSchema(shape))),
      ...(choices && { enum: nullable ? [...choices, null] : choices }),
      ...described,
    };
    if (!nullable || !schema.type) return schema;
    return this.version === '3.0' ? { ...schema, nullable } : { ...schema, type: [schema.type, 'null'] };
  }

  private objectSchema({ fields, isRequest }: Shape): JsonSchema {
    if (!fields) return { type: 'object', additionalProperties: true };
    const required = requiredNames(fields);
    return {
      type: 'object',
      properties: Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, this.of(field)])),
      ...(required.length > 0 && { required }),
      ...(isRequest && { additionalProperties: false }),
    };
  }
}
