import type { InjectionToken } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';
import { SettingConfig } from '../setting/core/options';
import { scopeOf } from '../setting/core/scope';
import { SettingError } from '../setting/core/setting-error';
import { underPrefix } from '../setting/http/platform';

/** The attributes that lead the page to its API. */
export interface PageApi {
  endpoint: string;
  /** Without it, the page finds out by asking. */
  api?: 'graphql' | 'rest';
}

interface GraphqlOptions {
  path?: string;
  useGlobalPrefix?: boolean;
}

/** GraphQL where the application serves settings over it, else REST. @param endpoint - The host's own choice. */
export function pageApiOf(moduleRef: ModuleRef, prefix: string, endpoint: string | undefined): PageApi {
  const config = find<SettingConfig>(moduleRef, SettingConfig);
  const graphql = config?.hasGraphql === false ? undefined : find<GraphqlOptions>(moduleRef, 'GqlModuleOptions');
  const served: PageApi[] = [];
  if (graphql) {
    const { path = '/graphql', useGlobalPrefix } = graphql;
    served.push({ endpoint: underPrefix(useGlobalPrefix ? prefix : '', path), api: 'graphql' });
  }
  if (config?.restPath !== undefined) served.push({ endpoint: underPrefix(prefix, config.restPath), api: 'rest' });

  if (endpoint !== undefined) return served.find((known) => known.endpoint === endpoint) ?? { endpoint };
  if (served[0]) return served[0];
  throw new SettingError(
    'INTERNAL_SERVER_ERROR',
    'The settings page has no API to use. Give SettingModule the option rest: true, or import GraphQLModule.',
  );
}

function find<T>(moduleRef: ModuleRef, token: InjectionToken): T | undefined {
  return scopeOf(moduleRef, token) === undefined ? undefined : moduleRef.get<T>(token, { strict: false });
}
