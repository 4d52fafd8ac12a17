import { SettingClientError } from './error';
import type { Route } from './routes.inlined';

export interface HttpRequest {
  method: string;
  url: string;
  /** Text is sent as JSON, and anything else as a file. */
  body?: string | Blob;
}

/** Puts each field of the input in the path, the query or the body. Throws if the request could not carry the input's exact meaning. */
export function toRequest({ method, path, fields, sends }: Route, base: string, input: object): HttpRequest {
  const query = new URLSearchParams();
  const inBody: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(input)) {
    if (!Object.hasOwn(fields, name)) refuse(`The input has the unknown field "${name}".`);
    if (fields[name] === 'body') inBody[name] = value;
    if (fields[name] !== 'query' || value === undefined || value === null) continue;
    if (name === 'level') {
      const { kind, id, ...others } = value;
      if (!kind || Object.keys(others).length > 0) refuse('A level needs a kind, may have an id, and has no more.');
      query.append('kind', kind);
      if (id !== undefined && id !== null) query.append('id', id);
    } else {
      // An empty list is sent as one empty item, which matches nothing. Without the parameter, everything would match.
      const items = [value].flat();
      for (const item of items.length > 0 ? items : ['']) query.append(name, item);
    }
  }
  const filled = path.replace(/:(\w+)/g, (_, name: string) => {
    const segment = encodeURIComponent((input as Record<string, string>)[name] ?? '');
    // A segment that is empty, `.` or `..` would lead to another route. Encoding does not help, as a URL resolves encoded dots too.
    return /^\.{0,2}$/.test(segment) ? refuse(`In a path, "${name}" cannot be empty, "." or "..".`) : segment;
  });
  const search = query.toString();
  const url = base.replace(/\/$/, '') + (filled && `/${filled}`) + (search && `?${search}`);
  const body = sends === 'json' ? JSON.stringify(inBody, refuseNonFinite) : (Object.values(inBody)[0] as Blob);
  return { method, url, body };
}

/** JSON would turn NaN into null, which clears a value, or turns off the check of `expectedVersion`. */
function refuseNonFinite(name: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value) ? refuse(`"${name}" cannot be ${value}.`) : value;
}

function refuse(message: string): never {
  throw new SettingClientError('BAD_USER_INPUT', message);
}
