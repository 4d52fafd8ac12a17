// A host's global prefix, or a path in our options, may have parameters, as in `:tenant`. These functions read such a pattern as
// Express and Fastify write it: `:name`, `:name(regex)`, `:name?`, `*name`, and `{…}` around an optional part.

/** A request's parameters, decoded. Express gives a wildcard as a list of segments. */
export type RouteParameters = Readonly<Record<string, string | string[] | undefined>>;

const PARAMETER = String.raw`[:*](\w+)(?:\((?:[^()]|\([^()]*\))*\))?\??`;
const PARAMETERS = new RegExp(PARAMETER, 'g');
const PARTS = new RegExp(String.raw`${PARAMETER}|\W`, 'g');

export function hasParameters(pattern: string): boolean {
  return pattern.search(PARAMETERS) >= 0;
}

/** The path that the pattern stands for in one request. A parameter that the request does not have stays as `:name`. */
export function fillParameters(pattern: string, parameters: RouteParameters = {}): string {
  return pattern
    .replaceAll(PARAMETERS, (whole, name: string) => {
      const value = Object.hasOwn(parameters, name) ? parameters[name] : undefined;
      if (value === undefined) return whole.endsWith('?') ? '' : `:${name}`;
      // Encoded, so that no value can add a segment, a query or another host to the path.
      return [value].flat().map(encodeURIComponent).join('/');
    })
    .replaceAll(/\{([^{}]*)\}/g, (_, optional: string) => (hasParameters(optional) ? '' : optional));
}

/** The source of a regular expression for the paths that the pattern matches. */
export function matcherSource(pattern: string): string {
  return pattern.replaceAll(PARTS, (part, name: string | undefined) => {
    if (name !== undefined) return part.startsWith('*') ? '.+?' : '[^/]*';
    return part === '{' ? '(?:' : part === '}' ? ')?' : `\\${part}`;
  });
}
