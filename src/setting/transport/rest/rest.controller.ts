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
import { SettingConfig } from '../../config/options';
import { ORDINARY_BYTES } from '../../support/byte-budget';
import { inPieces, jsonParts, lengthAsJson, lengthInSteps } from '../../support/json-pieces';
import { Authenticator } from '../auth/authenticator';
import { Exchanges } from '../http/exchanges';
import { HostGuardsGuard } from '../http/host-guards.guard';
import { type HttpReply, type HttpRequest, rawOf, rawResponseOf } from '../http/platform';
import { RestRefusalFilter } from '../http/refusal.filter';
import { NAME_PARAMETER } from '../http/route-paths';
import { sendPieces } from '../http/send-pieces';
import { JSON_TYPE, type Operation, OPERATIONS } from './openapi/operations';
import { InSwagger, SwaggerTag } from './openapi/swagger';
import { readBody } from './read-body';
import { levelIn, readQuery } from './read-query';
import { asJson, type RestCall, Streamed } from './rest-call';
import { type Handler, RestHandlers } from './rest-handlers';

type OperationId = keyof typeof OPERATIONS;

/** A controller with a route for each of `OPERATIONS`. */
export function createRestController(path: string): Type {
  @Controller({ path, version: VERSION_NEUTRAL })
  @UseFilters(RestRefusalFilter)
  @SwaggerTag()
  class SettingRestController {
    constructor(
      @Inject(SettingConfig) private readonly config: SettingConfig,
      @Inject(Authenticator) private readonly authenticator: Authenticator,
      @Inject(Exchanges) private readonly exchanges: Exchanges,
      @Inject(RestHandlers) private readonly handlers: RestHandlers,
    ) {}

    async serve(id: OperationId, request: HttpRequest, reply: HttpReply): Promise<void> {
      const operation: Operation = OPERATIONS[id];
      if (!operation.privilege) return void asJson(reply).send(JSON.stringify(this.handlers.getDocument({ request })));

      const caller = await this.authenticator.admit(request, operation.privilege, operation.byLevel);
      const claim = this.exchanges.claim(caller.domainId, rawOf(request), rawResponseOf(reply));
      const release = claim.keep();
      let answer: Streamed | undefined;
      try {
        answer = await this.handle(id, { request, reply, caller, room: claim });
      } finally {
        release();
      }
      if (answer) await sendPieces(reply, answer.pieces);
    }

    /** Gives a long answer, which is still to be sent. */
    private async handle(
      id: OperationId,
      exchange: Pick<RestCall, 'request' | 'reply' | 'caller' | 'room'>,
    ): Promise<Streamed | undefined> {
      const { request, reply, caller, room } = exchange;
      const operation: Operation = OPERATIONS[id];
      const query = readQuery(request, operation);
      const level = operation.query?.id && levelIn(query);
      // Read last, so that nobody who may not write can have a body held in memory.
      const body =
        operation.method === 'GET'
          ? undefined
          : await readBody(request, operation.body?.[JSON_TYPE], this.config.limits, room);
      const input = Object.assign(query, body?.fields);
      const call = {
        request,
        reply,
        caller,
        room,
        name: nameIn(request),
        level,
        input,
        writtenValue: body?.writtenValue,
      };
      const data = await (this.handlers[id] as Handler)(call as RestCall<never>);
      if (!data || data instanceof Streamed) return data as Streamed | undefined;
      if (lengthAsJson(data, ORDINARY_BYTES) <= ORDINARY_BYTES) return void asJson(reply).send(JSON.stringify(data));
      await room.reserve(await lengthInSteps(data), {
        streamed: true,
        inHand: true,
        saved: 'applied' in data && data.applied === true,
      });
      asJson(reply);
      return new Streamed(inPieces(jsonParts(data)));
    }
  }

  const { prototype } = SettingRestController;
  for (const [id, operation] of Object.entries<Operation>(OPERATIONS)) {
    function route(this: SettingRestController, request: HttpRequest, reply: HttpReply): Promise<void> {
      return this.serve(id as OperationId, request, reply);
    }
    // Swagger names an operation after its function.
    const descriptor = {
      value: Object.defineProperty(route, 'name', { value: id }),
      writable: true,
      configurable: true,
    };
    Object.defineProperty(prototype, id, descriptor);
    Reflect.defineMetadata('design:paramtypes', [Object, Object], prototype, id);
    Req()(prototype, id, 0);
    Res()(prototype, id, 1);
    applyDecorators(
      RequestMapping({ path: operation.path, method: RequestMethod[operation.method] }),
      HttpCode(200),
      InSwagger(operation),
      ...(operation.privilege ? [UseGuards(HostGuardsGuard)] : []),
    )(prototype, id, descriptor);
  }
  return SettingRestController;
}

/** Express gives a wildcard as a list of segments, and Fastify as text under `*`. */
function nameIn({ params }: HttpRequest): string {
  const name = params['*'] ?? params[NAME_PARAMETER] ?? '';
  return typeof name === 'string' ? name : name.join('/');
}
