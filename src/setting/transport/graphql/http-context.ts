import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { ExecutionContext } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import type { SettingIdentifyInput } from '../../config/options.types';

/** Stands in for the response where an operation has none, as on a WebSocket. A guard may set headers on it, which nobody gets. */
class UnsentResponse extends ServerResponse {
  constructor() {
    super(new IncomingMessage(new Socket()));
  }

  header(name: string, value: string): this {
    return this.setHeader(name, value);
  }
}

/** A GraphQL operation as a guard that was written for controllers expects it. */
export function toHttpContext(execution: ExecutionContext, input: SettingIdentifyInput): ExecutionContext {
  const request = input.request as { res?: object };
  const { res, reply } = (input.context ?? {}) as { res?: object; reply?: object };
  const response = res ?? reply ?? request.res ?? new UnsentResponse();
  return new ExecutionContextHost([request, response, () => undefined], execution.getClass(), execution.getHandler());
}
