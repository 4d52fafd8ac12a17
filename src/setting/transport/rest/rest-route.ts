import { KIND, LEVEL_INPUT } from '../../../contract/common';
import { type Operation, type Operations, placeOfField } from '../../../contract/operation';
import { type Fields, optional, request, type Shape, text } from '../../../contract/shape';
import type { HttpRequest } from '../http/platform';
import { matcherSource } from '../http/route-pattern';

export const JSON_TYPE = 'application/json';

/** An operation, with the fields of its input sorted by where they travel over REST. */
export interface RestRoute extends Operation {
  id: string;
  inPath: string[];
  inQuery: Fields;
  /** The JSON object, or the bytes, that the body holds. */
  inBody: Shape | undefined;
}

/** Over REST, a level is two parameters of the query. */
const LEVEL_PARAMETERS = {
  kind: optional(text(`The level: ${KIND.description} By default it is the caller's own.`)),
  id: LEVEL_INPUT.id,
};

export function restRoutes(operations: Operations): RestRoute[] {
  return Object.entries(operations).map(([id, operation]) => {
    const fieldsIn = (place: string): [string, Shape][] =>
      Object.entries(operation.input).filter(([name]) => placeOfField(operation, name) === place);
    const query = fieldsIn('query').flatMap((field) =>
      field[0] === 'level' ? Object.entries(LEVEL_PARAMETERS) : [field],
    );
    const body = fieldsIn('body');
    return {
      ...operation,
      id,
      inPath: fieldsIn('path').map(([name]) => name),
      inQuery: Object.fromEntries(query),
      inBody: operation.body === undefined ? body[0]?.[1] : request(operation.body, Object.fromEntries(body)),
    };
  });
}

/** Makes the function that tells whether a request is for one of these routes. It takes the path after the base path, in lower case. */
export function routeMatcher(routes: readonly RestRoute[]): (method: string, path: string) => boolean {
  const sources = routes.map(({ method, path }) => `${method} /${matcherSource(path.replace(/:name$/, '*name'))}`);
  const pattern = new RegExp(`^(?:${sources.join('|')})$`);
  return (method, path) => pattern.test(`${method} ${path}`);
}

/**
 * The path under which a router gets the route. Its parameters are renamed, as the host's prefix may have an `id` or a `name` for its
 * tenant. A setting's name needs a wildcard, as a parameter ends at a slash, and on Fastify at 100 characters.
 */
export function routerPath({ path }: Pick<Operation, 'path'>, onFastify: boolean): string {
  return path.replace(/:name$/, onFastify ? '*' : '*setting_name').replaceAll(':', ':setting_');
}

/** Reads a parameter of such a path. Express gives a wildcard as a list of segments, and Fastify as text under `*`. */
export function pathParameter({ params }: HttpRequest, name: string): string {
  const value = (name === 'name' ? params['*'] : undefined) ?? params[`setting_${name}`] ?? '';
  return typeof value === 'string' ? value : value.join('/');
}

/**
 * Sets the path of a controller's method, as `@Get(path)` does. A module sets the `routerPath` in `configure`, just before Nest adds the
 * routes. It puts the documented path back in `onModuleInit`, where Swagger finds it.
 */
export function setRoutePath(controller: { prototype: unknown }, method: string, path: string): void {
  Reflect.defineMetadata('path', path, (controller.prototype as Record<string, object>)[method] as object);
}
