import { Inject, Injectable } from '@nestjs/common';
import type { Shape } from '../../../contract/shape';
import { SettingConfig } from '../../config/options';
import { ORDINARY_BYTES } from '../../support/byte-budget';
import type { Room } from '../../support/claim';
import { inPieces, jsonParts, lengthAsJson, lengthInSteps } from '../../support/json-pieces';
import { Authenticator } from '../auth/authenticator';
import { OwnAnswer, SENT } from '../call';
import { Exchanges } from '../http/exchanges';
import { toJson, toJsonInSteps } from '../http/json-answers';
import { type HttpReply, type HttpRequest, nodeRequest, nodeResponse } from '../http/platform';
import { sendPieces } from '../http/send-pieces';
import { readBody } from './read-body';
import { levelIn, readQuery } from './read-query';
import { pathParameter, type RestRoute } from './rest-route';

export type Handlers = Record<string, (call: object) => Promise<unknown>>;

/** Serves one REST request: it admits the caller, reads the input, calls the feature's handler and sends the answer. */
@Injectable()
export class RestServer {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Authenticator) private readonly authenticator: Authenticator,
    @Inject(Exchanges) private readonly exchanges: Exchanges,
  ) {}

  async serve(route: RestRoute, handlers: Handlers, request: HttpRequest, reply: HttpReply): Promise<void> {
    if (!route.privilege) return void asJson(reply).send(JSON.stringify(await handlers[route.id]?.({ request })));

    const caller = await this.authenticator.admit(request, route.privilege, route.byLevel);
    const room = this.exchanges.claim(caller.domainId, nodeRequest(request), nodeResponse(reply));
    const release = room.keep();
    let answer: OwnAnswer;
    try {
      const query = readQuery(request, route);
      const level = route.input.level && levelIn(query);
      // The body is read last, so that nobody who may not write can have a body held in memory.
      const body = route.method === 'GET' ? undefined : await readBody(request, route.inBody, this.config.limits, room);
      const input = Object.assign(query, level && { kind: undefined, id: undefined }, body?.fields);
      for (const name of route.inPath) input[name] = pathParameter(request, name);
      const call = { request, reply, caller, room, level, input, writtenValue: body?.writtenValue };
      const data = await (handlers[route.id] as Handlers[string]).call(handlers, call);
      answer = data instanceof OwnAnswer ? data : await sendData(route.answer, data, reply, room);
    } finally {
      release();
    }
    if (answer.pieces) await sendPieces(reply, answer.pieces);
  }
}

/** Sends a short answer at once. For a long answer, it waits for room and returns the pieces that are still to be sent. */
async function sendData(shape: Shape, data: unknown, reply: HttpReply, room: Room): Promise<OwnAnswer> {
  if (lengthAsJson(data, ORDINARY_BYTES) <= ORDINARY_BYTES) {
    asJson(reply).send(JSON.stringify(toJson(shape, data)));
    return SENT;
  }
  const json = (await toJsonInSteps(shape, data)) as { applied?: boolean };
  await room.reserve(await lengthInSteps(json), { streamed: true, inHand: true, saved: json.applied === true });
  asJson(reply);
  return new OwnAnswer(inPieces(jsonParts(json)));
}

/** The routes answer by themselves, so that a host's interceptors cannot change what the OpenAPI document promises. */
export function asJson(reply: HttpReply, cacheControl = 'no-store'): HttpReply {
  return reply
    .status(200)
    .header('content-type', 'application/json; charset=utf-8')
    .header('cache-control', cacheControl);
}
