import type { ServedPaths } from '../setting/api/served-paths';
import { SettingError } from '../setting/core/setting-error';

/** The attributes that lead the page to its API. */
export interface PageApi {
  endpoint: string;
  /** Without it, the page finds out by asking. */
  api?: 'graphql' | 'rest';
}

/** GraphQL where the application serves settings over it, else REST. @param endpoint - The host's own choice. */
export function pageApiOf(paths: ServedPaths, endpoint: string | undefined): PageApi {
  const served = (['graphql', 'rest'] as const).flatMap((api) => (paths[api] ? { endpoint: paths[api], api } : []));
  if (endpoint !== undefined) return served.find((known) => known.endpoint === endpoint) ?? { endpoint };
  if (served[0]) return served[0];
  throw new SettingError(
    'INTERNAL_SERVER_ERROR',
    'The settings page has no API to use. Give SettingModule the option rest: true, or import GraphQLModule.',
  );
}
