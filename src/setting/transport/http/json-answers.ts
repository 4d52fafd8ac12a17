import { VIOLATION } from '../../../contract/common';
import type { Shape } from '../../../contract/shape';
import type { SettingError } from '../../model/setting-error';
import { Pace } from '../../support/pace';

/** Turns what code returned into what a client gets: the shape's fields and no others, with null for a missing value, as in GraphQL. */
export function toJson(shape: Shape, value: unknown): unknown {
  if (value === undefined || value === null) return shape.optional ? value : null;
  const { type, items, fields } = shape;
  if (items) return (value as unknown[]).map((item) => toJson(items, item));
  if (fields) {
    const json: Record<string, unknown> = {};
    for (const name in fields) json[name] = toJson(fields[name] as Shape, (value as typeof json)[name]);
    return json;
  }
  if (type === 'id') return String(value as string | number);
  if (type === 'time') return (value as Date).getTime();
  return shape.heldAsText ? JSON.parse(value as string) : value;
}

/** Like `toJson`, for an answer with long lists. It yields to the event loop between their items. */
export async function toJsonInSteps(shape: Shape, value: unknown, pace = new Pace()): Promise<unknown> {
  const { items, fields } = shape;
  if (items && value) return pace.collect(value as unknown[], (item) => toJson(items, item));
  if (!fields || !value) return toJson(shape, value);
  const json: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(fields))
    json[name] = await toJsonInSteps(field, (value as typeof json)[name], pace);
  return json;
}

/** The code and the violations of a refusal. In GraphQL, they are the error's `extensions`. */
export function extensionsJson({ code, violations }: SettingError): { code: string; violations: unknown[] } {
  return { code, violations: violations.map((violation) => toJson(VIOLATION, violation)) };
}
