import {
  applyDecorators,
  Controller,
  HttpCode,
  Inject,
  Req,
  RequestMapping,
  RequestMethod,
  Res,
  type Type,
  UseFilters,
  UseGuards,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import { defineMethod } from '../../support/define-method';
import { HostGuardsGuard } from '../http/host-guards.guard';
import type { HttpReply, HttpRequest } from '../http/platform';
import { RestRefusalFilter } from '../http/refusal.filter';
import { InSwagger, SwaggerTag } from './openapi/swagger';
import type { RestRoute } from './rest-route';
import { type Handlers, RestServer } from './rest-server';

/** The token of a map from each route to the object that has its handler. */
export const HANDLERS = Symbol('handlers');

/** Makes a controller with a method for each route, decorated from the contract as one would by hand. */
export function createRestController(path: string, routes: readonly RestRoute[]): Type {
  @Controller({ path, version: VERSION_NEUTRAL })
  @UseFilters(RestRefusalFilter)
  @SwaggerTag()
  class SettingRestController {
    constructor(
      @Inject(RestServer) readonly server: RestServer,
      @Inject(HANDLERS) readonly handlers: Map<RestRoute, Handlers>,
    ) {}
  }

  const { prototype } = SettingRestController;
  for (const route of routes) {
    function serve(this: SettingRestController, request: HttpRequest, reply: HttpReply): Promise<void> {
      return this.server.serve(route, this.handlers.get(route) as Handlers, request, reply);
    }
    const descriptor = defineMethod(prototype, route.id, serve, 2);
    Req()(prototype, route.id, 0);
    Res()(prototype, route.id, 1);
    applyDecorators(
      RequestMapping({ path: route.path, method: RequestMethod[route.method] }),
      HttpCode(200),
      InSwagger(route),
      ...(route.privilege ? [UseGuards(HostGuardsGuard)] : []),
    )(prototype, route.id, descriptor);
  }
  return SettingRestController;
}
