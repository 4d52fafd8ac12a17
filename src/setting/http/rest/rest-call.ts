import type { Caller } from '../../core/caller';
import type { Level } from '../../core/level';
import type { HttpReply, HttpRequest } from '../platform';

/** A request from a caller who has the route's privilege. Its query and body have the form that its operation describes. */
export interface RestCall<Input = object> {
  request: HttpRequest;
  reply: HttpReply;
  caller: Caller;
  /** The setting in the path, on a route that has one. */
  name: string;
  /** From `kind` and `id`. */
  level: Level | undefined;
  /** The parameters of the query, and the fields of the body. */
  input: Input;
  /** See `Body`. */
  writtenValue: string | undefined;
}

/** The routes answer by themselves, so that a host's interceptors cannot change what the OpenAPI document promises. */
export function sendJson(reply: HttpReply, json: string, cacheControl = 'no-store'): void {
  reply
    .status(200)
    .header('content-type', 'application/json; charset=utf-8')
    .header('cache-control', cacheControl)
    .send(json);
}
