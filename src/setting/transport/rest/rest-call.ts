import type { Caller } from '../../model/caller';
import type { Level } from '../../model/level';
import type { Room } from '../../support/claim';
import type { HttpReply, HttpRequest } from '../http/platform';
import type { BodyPieces } from '../http/send-pieces';

/** A request from a caller who has the route's privilege. Its query and body have the form that its operation describes. */
export interface RestCall<Input = object> {
  request: HttpRequest;
  reply: HttpReply;
  caller: Caller;
  room: Room;
  /** The setting in the path, on a route that has one. */
  name: string;
  /** From `kind` and `id`. */
  level: Level | undefined;
  /** The parameters of the query, and the fields of the body. */
  input: Input;
  /** See `Body`. */
  writtenValue: string | undefined;
}

/** What a handler gives in the place of data, when it has set the headers and its answer may be long. */
export class Streamed {
  constructor(readonly pieces: BodyPieces) {}
}

/** The routes answer by themselves, so that a host's interceptors cannot change what the OpenAPI document promises. */
export function asJson(reply: HttpReply, cacheControl = 'no-store'): HttpReply {
  return reply
    .status(200)
    .header('content-type', 'application/json; charset=utf-8')
    .header('cache-control', cacheControl);
}
