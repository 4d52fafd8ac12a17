import { type InjectionToken, RequestMethod } from '@nestjs/common';
import type { ApplicationConfig, ModuleRef } from '@nestjs/core';
import { isRouteExcluded } from '@nestjs/core/router/utils/exclude-route.util.js';
import { SettingConfig } from '../core/options';
import { scopeOf } from '../core/scope';

/** From the root of the server. Each is absent if the application does not serve settings that way. */
export interface ServedPaths {
  graphql?: string;
  /** The WebSocket of graphql-ws. */
  subscriptions?: string;
  rest?: string;
}

interface GraphqlOptions {
  path?: string;
  useGlobalPrefix?: boolean;
  subscriptions?: { 'graphql-ws'?: boolean | { path?: string } };
}

export function servedPaths(moduleRef: ModuleRef, application: ApplicationConfig): ServedPaths {
  const config = find<SettingConfig>(moduleRef, SettingConfig);
  const options = config?.hasGraphql === false ? undefined : find<GraphqlOptions>(moduleRef, 'GqlModuleOptions');
  const graphql =
    options && underPrefix(options.useGlobalPrefix ? application.getGlobalPrefix() : '', options.path ?? '/graphql');
  const socket = options?.subscriptions?.['graphql-ws'];
  return {
    graphql,
    subscriptions: socket ? ((socket === true ? undefined : socket.path) ?? graphql) : undefined,
    rest:
      config?.restPath === undefined
        ? undefined
        : underPrefix(prefixOf(application, `${config.restPath}/context`), config.restPath),
  };
}

/** The global prefix, or none if the host has excluded this route from it. */
export function prefixOf(application: ApplicationConfig, route: string, method = RequestMethod.GET): string {
  const { exclude = [] } = application.getGlobalPrefixOptions();
  return isRouteExcluded(exclude, underPrefix('', route), method) ? '' : application.getGlobalPrefix();
}

export function underPrefix(prefix: string, path: string): string {
  return `/${prefix}/${path}`.replaceAll(/\/+/g, '/').replace(/(?<=.)\/$/, '');
}

function find<T>(moduleRef: ModuleRef, token: InjectionToken): T | undefined {
  return scopeOf(moduleRef, token) === undefined ? undefined : moduleRef.get<T>(token, { strict: false });
}
