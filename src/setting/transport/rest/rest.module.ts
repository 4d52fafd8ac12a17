import type { IncomingMessage } from 'node:http';
import { type DynamicModule, Inject, Module, type NestModule, type OnModuleInit, type Type } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { ValueReads } from '../../features/values/value-reads';
import { NAME_PARAMETER, setRoutePath } from '../http/route-paths';
import { keepParsersOff, restoreType } from '../http/unparsed-bodies';
import { type Operation, OPERATIONS, VALUE_PATH } from './openapi/operations';
import { RestHandlers } from './rest-handlers';
import { createRestController } from './rest.controller';

const ROUTES = Symbol('routes');
const UNPARSED = 'application/x-setting-json';

@Module({ providers: [RestHandlers, ValueReads] })
export class RestModule implements NestModule, OnModuleInit {
  static at(path: string): DynamicModule {
    const controller = createRestController(path);
    return {
      module: RestModule,
      controllers: [controller],
      providers: [{ provide: ROUTES, useValue: { path, controller } }],
    };
  }

  constructor(
    @Inject(ROUTES) private readonly routes: { path: string; controller: Type },
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(ApplicationConfig) application: ApplicationConfig,
  ) {
    keepParsersOff(host, application, { type: UNPARSED, base: routes.path, matches: isRoute });
  }

  /** Nest calls this after it has added its body parsers, and before it adds the routes. */
  configure(): void {
    const adapter = this.host.httpAdapter;
    const onFastify = adapter.getType() === 'fastify';
    // A parameter ends at a slash, and on Fastify at 100 characters. A wildcard takes any name, but each router spells it its own way.
    this.routeValuesAt(onFastify ? 'values/*' : `values/*${NAME_PARAMETER}`);
    if (!onFastify)
      adapter.use((request: IncomingMessage, _: unknown, next: () => void) => (restoreType(request, UNPARSED), next()));
  }

  /** The routes have been added. Swagger gets the same path on both platforms. */
  onModuleInit(): void {
    this.routeValuesAt(VALUE_PATH);
  }

  private routeValuesAt(path: string): void {
    for (const [id, operation] of Object.entries<Operation>(OPERATIONS)) {
      if (operation.path === VALUE_PATH) setRoutePath(this.routes.controller, id, path);
    }
  }
}

function isRoute(method: string, path: string): boolean {
  const route = path.startsWith('/values/') ? `/${VALUE_PATH}` : path;
  return Object.values<Operation>(OPERATIONS).some(
    (operation) => operation.method === method && `/${operation.path}` === route,
  );
}
