import type { IncomingMessage } from 'node:http';
import { type DynamicModule, Inject, Module, type NestModule, type OnModuleInit, type Type } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import type { BuiltInFeature } from '../feature';
import { keepParsersOff, restoreType } from '../http/unparsed-bodies';
import { DOCUMENT_API, DOCUMENTED_ROUTES } from './openapi/document';
import { type RestRoute, restRoutes, routeMatcher, routerPath, setRoutePath } from './rest-route';
import { type Handlers, RestServer } from './rest-server';
import { createRestController, HANDLERS } from './rest.controller';

const SERVED = Symbol('served');
const UNPARSED = 'application/x-setting-json';

interface Served {
  path: string;
  routes: RestRoute[];
  controller: Type;
}

@Module({ providers: [RestServer] })
export class RestModule implements NestModule, OnModuleInit {
  static at(path: string, features: readonly BuiltInFeature[]): DynamicModule {
    const apis = [...features.flatMap((feature) => feature.api ?? []), DOCUMENT_API];
    const groups = apis.map(({ operations }) => restRoutes(operations));
    const routes = groups.flat();
    const controller = createRestController(path, routes);
    const classes = apis.map(({ restHandlers }) => restHandlers);
    const byRoute = (...handlers: Handlers[]): Map<RestRoute, unknown> =>
      new Map(groups.flatMap((group, n) => group.map((route) => [route, handlers[n]])));
    return {
      module: RestModule,
      controllers: [controller],
      providers: [
        ...classes,
        { provide: HANDLERS, inject: classes, useFactory: byRoute },
        { provide: SERVED, useFactory: (): Served => ({ path, routes, controller }) },
        { provide: DOCUMENTED_ROUTES, useFactory: () => routes },
      ],
    };
  }

  constructor(
    @Inject(SERVED) private readonly served: Served,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(ApplicationConfig) application: ApplicationConfig,
  ) {
    const matches = routeMatcher(served.routes);
    keepParsersOff(host, application, { type: UNPARSED, base: served.path, matches });
  }

  /** Nest calls this after it has added its body parsers, and before it adds the routes. */
  configure(): void {
    const adapter = this.host.httpAdapter;
    const onFastify = adapter.getType() === 'fastify';
    const { routes, controller } = this.served;
    for (const route of routes) setRoutePath(controller, route.id, routerPath(route, onFastify));
    if (!onFastify)
      adapter.use((request: IncomingMessage, _: unknown, next: () => void) => (restoreType(request, UNPARSED), next()));
  }

  onModuleInit(): void {
    for (const route of this.served.routes) setRoutePath(this.served.controller, route.id, route.path);
  }
}
