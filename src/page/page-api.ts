import { SettingError } from '../setting/model/setting-error';
import { fillParameters, hasParameters, type RouteParameters } from '../setting/transport/http/route-pattern';
import { pathFor, type ServedPaths } from '../setting/transport/http/served-paths';

/** The attributes that lead the page to its API. */
export interface PageApi {
  endpoint: string;
  /** Without `api`, the page finds out by asking the endpoint. */
  api?: 'graphql' | 'rest';
}

/**
 * Chooses GraphQL where the application serves settings over it, and REST otherwise. If only the path of REST has parameters, REST comes
 * first, as the host may need those parameters to know the tenant.
 * @param chosen - The host's own choice of endpoint.
 * @param parameters - The route parameters of the page's own address.
 */
export function choosePageApi(paths: ServedPaths, chosen: string | undefined, parameters: RouteParameters): PageApi {
  const restFirst = hasParameters(paths.rest ?? '') && !hasParameters(paths.graphql ?? '');
  const served = (restFirst ? (['rest', 'graphql'] as const) : (['graphql', 'rest'] as const)).flatMap((api) =>
    paths[api] ? { endpoint: pathFor(paths[api], parameters), api } : [],
  );
  if (chosen !== undefined) {
    const endpoint = fillParameters(chosen, parameters);
    return served.find((known) => known.endpoint === endpoint) ?? { endpoint };
  }
  if (served[0]) return served[0];
  throw new SettingError(
    'INTERNAL_SERVER_ERROR',
    'The settings page has no API to use. Give SettingModule the option rest: true, or import GraphQLModule.',
  );
}
