import { applyDecorators, type Type } from '@nestjs/common';
import {
  Extensions,
  Field,
  type FieldMiddleware,
  Float,
  GraphQLTimestamp,
  ID,
  InputType,
  Int,
  ObjectType,
  registerEnumType,
  type ReturnTypeFuncValue,
} from '@nestjs/graphql';
import { GraphQLScalarType } from 'graphql';
import type { Shape } from '../../../contract/shape';

/** The extension that marks a type of this module in the host's schema. */
export const OWN_MODEL = 'settingBase';

/** graphql-js reads the literals and variables of a scalar that has no functions as plain JSON. */
export const SettingJson = new GraphQLScalarType({ name: 'SettingJson', description: 'Any JSON value.' });

const SCALARS = { text: String, id: ID, integer: Int, number: Float, flag: Boolean, json: SettingJson };

/** Makes the GraphQL types of the contract's shapes, each once. */
export class GraphqlTypes {
  private readonly Timestamp: GraphQLScalarType;
  private readonly byName = new Map<string, ReturnTypeFuncValue>();

  /** @param prefix - Goes before the names that a host may already use, such as `Timestamp`. */
  constructor(private readonly prefix: string) {
    this.Timestamp = prefix
      ? new GraphQLScalarType({ ...GraphQLTimestamp.toConfig(), name: `${prefix}Timestamp` })
      : GraphQLTimestamp;
  }

  /** The type as Nest's decorators take it, as in `@Field(types.of(VIOLATION))`. */
  of(shape: Shape): () => ReturnTypeFuncValue {
    // Nest calls the function while it builds the schema, when it is too late to declare a class.
    const type = this.make(shape);
    return () => type;
  }

  private make(shape: Shape): ReturnTypeFuncValue {
    const { type, name, items, choices } = shape;
    if (items) return [this.make(items)];
    if (type === 'time') return this.Timestamp;
    if (name === undefined) {
      if (type in SCALARS) return SCALARS[type as keyof typeof SCALARS];
      throw new Error(`GraphQL has no type for ${type}. Give the operation a GraphQL input or answer of its own.`);
    }
    const made = this.byName.get(name) ?? (choices ? makeEnum(name, choices) : this.makeObject(name, shape));
    this.byName.set(name, made);
    return made;
  }

  private makeObject(name: string, { fields = {}, isRequest, prefixed }: Shape): Type {
    const type = Object.defineProperty(class {}, 'name', { value: name });
    for (const [key, field] of Object.entries(fields)) {
      const { nullable, description, heldAsText } = field;
      const options = { nullable, description, middleware: heldAsText ? [parseJsonText] : undefined };
      Field(this.of(field), options)(type.prototype, key);
    }
    const fullName = prefixed ? this.prefix + name : name;
    // An abstract type enters a schema only where a resolver reaches it. Nest puts other object types into every schema of the process,
    // and two applications with different prefixes would then each get two types of one name.
    if (isRequest) InputType(fullName)(type);
    else applyDecorators(ObjectType(fullName, { isAbstract: true }), Extensions({ [OWN_MODEL]: true }))(type);
    return type;
  }
}

function makeEnum(name: string, choices: readonly string[]): object {
  const members = Object.fromEntries(choices.map((choice) => [choice, choice]));
  registerEnumType(members, { name });
  return members;
}

/** Field middleware runs after the host's interceptors, so they never see the parsed JSON. */
const parseJsonText: FieldMiddleware = async (_, next) => JSON.parse(((await next()) as string | null) ?? 'null');
