// A shape describes one request, answer or field. The TypeScript types, the checks on a REST request, the OpenAPI document and the
// GraphQL schema are all made from shapes, so none of them can disagree with another.

/**
 * @typeParam Json - The value as it travels, and as a client has it.
 * @typeParam Code - The value as the server's code has it. A time is a `Date` there, for example, and a number in JSON.
 */
export interface Shape<Json = unknown, Code = Json> {
  readonly type: 'text' | 'id' | 'integer' | 'number' | 'flag' | 'time' | 'json' | 'bytes' | 'list' | 'object';
  /** The name of an object or of a set of choices, in GraphQL and in OpenAPI. */
  readonly name?: string;
  readonly description?: string;
  readonly nullable?: boolean;
  /** The key may be missing from the JSON. */
  readonly optional?: boolean;
  readonly choices?: readonly string[];
  readonly items?: Shape;
  readonly fields?: Fields;
  /** The object is part of a request, so a field that is not listed is refused. */
  readonly isRequest?: boolean;
  /** A host may have a GraphQL type of the same name, so the option `typePrefix` applies to this one. */
  readonly prefixed?: boolean;
  /** The server's code holds this JSON as text. */
  readonly heldAsText?: boolean;
  /** The value that GraphQL's schema states for a missing argument. */
  readonly defaultValue?: unknown;
  /** This is never set. It only carries the two types. */
  readonly types?: { json: Json; code: Code };
}

export type Fields = Readonly<Record<string, Shape>>;

type Side = 'json' | 'code';
type On<S extends Shape, Where extends Side> = NonNullable<S['types']>[Where];
type OptionalKeys<F extends Fields, Where extends Side> = {
  [Key in keyof F]: unknown extends On<F[Key], Where>
    ? F[Key] extends { optional: true }
      ? Key
      : never
    : undefined extends On<F[Key], Where>
      ? Key
      : never;
}[keyof F];
type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/** The object that has these fields. A field that can be undefined becomes an optional key. */
export type ObjectWith<F extends Fields, Where extends Side> = Flat<
  { -readonly [Key in Exclude<keyof F, OptionalKeys<F, Where>>]: On<F[Key], Where> } & {
    -readonly [Key in OptionalKeys<F, Where>]?: On<F[Key], Where>;
  }
>;

export type InJson<S extends Shape> = On<S, 'json'>;
export type InCode<S extends Shape> = On<S, 'code'>;

const scalar =
  <Json, Code = Json>(type: Shape['type']) =>
  (description?: string): Shape<Json, Code> => ({ type, description });

export const text = scalar<string>('text');
/** Text that GraphQL calls an `ID`. A host's number is sent as text. */
export const id = scalar<string>('id');
export const integer = scalar<number>('integer');
export const decimal = scalar<number>('number');
export const flag = scalar<boolean>('flag');
export const time = scalar<number, Date>('time');
/** A file's content, as the whole body of a request or of an answer. */
export const bytes = scalar<Blob, never>('bytes');

/** Any JSON. Nothing checks it against `T`. */
export function json<T = unknown>(description?: string): Shape<T> {
  return { type: 'json', description };
}

/** JSON whose keys a user chooses. Code holds it as text, because a host's `ClassSerializerInterceptor` would drop a key such as `constructor`. */
export function jsonAsText<T = unknown>(description?: string): Shape<T, string> {
  return { type: 'json', description, heldAsText: true };
}

export function oneOf<const Choice extends string>(name: string, choices: readonly Choice[]): Shape<Choice> {
  return { type: 'text', name, choices };
}

export function listOf<J, C>(items: Shape<J, C>, description?: string): Shape<J[], C[]> {
  return { type: 'list', items, description };
}

/** An object in an answer. A later release may add fields to it. */
export function answer<F extends Fields>(name: string, fields: F): Shape<ObjectWith<F, 'json'>, ObjectWith<F, 'code'>> {
  return { type: 'object', name, fields };
}

export function request<F extends Fields>(name: string, fields: F): Shape<ObjectWith<F, 'json'>> {
  return { type: 'object', name, fields, isRequest: true };
}

/** For a field of an answer that can be null. */
export function orNull<J, C>(shape: Shape<J, C>, description = shape.description): Shape<J | null, C | null> {
  return { ...shape, description, nullable: true };
}

/** For a field of an answer that the server's code may leave out. A client then gets null. */
export function nullIfAbsent<J, C>(shape: Shape<J, C>, description?: string): Shape<J | null, C | undefined> {
  return orNull(shape, description) as Shape<J | null, C | undefined>;
}

/** For a field of an answer whose key is left out of the JSON too. */
export function ifPresent<J, C>(shape: Shape<J, C>): Shape<J | undefined, C | undefined> {
  return { ...shape, optional: true };
}

/** For a field of a request that a client may leave out. As in GraphQL, the client may also send null. */
export function optional<J>(shape: Shape<J>): Shape<J | null | undefined> & { optional: true } {
  return { ...orNull(shape), optional: true };
}

export function requiredNames(fields: Fields): string[] {
  return Object.keys(fields).filter((name) => !fields[name]?.optional);
}
