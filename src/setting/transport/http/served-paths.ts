import { type InjectionToken, RequestMethod } from '@nestjs/common';
import type { ApplicationConfig, ModuleRef } from '@nestjs/core';
import { isRouteExcluded } from '@nestjs/core/router/utils/exclude-route.util.js';
import { SettingConfig } from '../../config/options';
import { providerScope } from '../../support/scope';
import { fillParameters, hasParameters, type RouteParameters } from './route-pattern';

/** The paths of the APIs, from the root of the server. A path is absent if the application does not serve settings that way. */
export interface ServedPaths {
  graphql?: string;
  /** The WebSocket of graphql-ws. */
  subscriptions?: string;
  rest?: string;
}

interface HostGraphqlOptions {
  path?: string;
  useGlobalPrefix?: boolean;
  subscriptions?: { 'graphql-ws'?: boolean | { path?: string } };
}

/** The paths as the host's options give them. They may have parameters: see `pathFor`. */
export function servedPaths(moduleRef: ModuleRef, application: ApplicationConfig): ServedPaths {
  const config = find<SettingConfig>(moduleRef, SettingConfig);
  const options = config?.hasGraphql === false ? undefined : find<HostGraphqlOptions>(moduleRef, 'GqlModuleOptions');
  const graphql =
    options && underPrefix(options.useGlobalPrefix ? application.getGlobalPrefix() : '', options.path ?? '/graphql');
  const socket = options?.subscriptions?.['graphql-ws'];
  const subscriptions = socket ? ((socket === true ? undefined : socket.path) ?? graphql) : undefined;
  return {
    graphql,
    // The WebSocket server compares its path letter by letter, so it cannot serve one that has a parameter.
    subscriptions: subscriptions && hasParameters(subscriptions) ? undefined : subscriptions,
    rest:
      config?.restPath === undefined
        ? undefined
        : underPrefix(prefixOf(application, `${config.restPath}/context`), config.restPath),
  };
}

/** A served path as the sender of a request with these parameters must use it. */
export function pathFor(pattern: string, parameters: RouteParameters | undefined): string {
  return underPrefix('', fillParameters(pattern, parameters));
}

/** Where the sender of a request with these parameters uploads files, from the root of the server. */
export function mediaPathFor(
  application: ApplicationConfig,
  { mediaPath }: SettingConfig,
  parameters: RouteParameters | undefined,
): string {
  return pathFor(underPrefix(prefixOf(application, mediaPath, RequestMethod.POST), mediaPath), parameters);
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
  return providerScope(moduleRef, token) === undefined ? undefined : moduleRef.get<T>(token, { strict: false });
}
