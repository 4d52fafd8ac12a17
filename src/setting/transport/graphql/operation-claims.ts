import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { type GraphQLResolveInfo, OperationTypeNode } from 'graphql';
import { ORDINARY_BYTES } from '../../support/byte-budget';
import { type Claim, reserveBody, type Room } from '../../support/claim';
import { lengthAsJson } from '../../support/json-pieces';
import { whenAdapterIsSet } from '../http/adapter-ready';
import { Exchanges } from '../http/exchanges';
import { callerOfField } from './access.guard';
import { answerSize } from './answer-size';
import { connectionOf } from './context-copier';
import { contextOf, infoOf } from './own-arguments';

/** Fastify's request has no reference to its response, so a hook stores the response under this key. A `WeakMap` would slow every request. */
const RESPONSE = Symbol('response');

type Request = Partial<IncomingMessage> & {
  [RESPONSE]?: ServerResponse;
  raw?: IncomingMessage;
  res?: ServerResponse;
  extra?: { request?: IncomingMessage };
};

interface Fastify {
  addHook(name: 'onRequest', hook: (request: Request, reply: { raw: ServerResponse }, done: () => void) => void): void;
}

/** The claims of those operations that have asked for one. The key is `variableValues`, which graphql-js makes anew for each operation. */
const claims = new WeakMap<object, Claim>();

export function claimOfOperation(info: GraphQLResolveInfo): Claim | undefined {
  return claims.get(info.variableValues);
}

type Context = Parameters<typeof connectionOf>[0];

/** The platform's request, or on a WebSocket the request that opened it. Returns undefined if the host's context hides it. */
function platformRequestOf(context: Context): Request | undefined {
  const connection = connectionOf(context) as Request & { request?: Request; req?: Request };
  const candidates = [context.req as Request | undefined, connection, connection.req, connection.request];
  return candidates.map((each) => each?.extra?.request ?? each).find((each) => each?.socket && each.headers);
}

export function requestOf(context: Context): IncomingMessage | undefined {
  const request = platformRequestOf(context);
  return request?.raw ?? (request as IncomingMessage | undefined);
}

/** Counts GraphQL's arguments and answers in the budget of bytes in flight. */
@Injectable()
export class OperationClaims {
  /** The standalone server sets this, because it counts a request's body itself and sends a long answer in pieces. */
  ofServer: ((request: IncomingMessage) => Claim | undefined) | undefined;

  constructor(
    @Inject(Exchanges) private readonly exchanges: Exchanges,
    @Inject(HttpAdapterHost) host: HttpAdapterHost,
  ) {
    whenAdapterIsSet(host, (adapter) => {
      if (adapter.getType() !== 'fastify') return;
      adapter
        .getInstance<Fastify>()
        .addHook('onRequest', (request, reply, done) => ((request[RESPONSE] = reply.raw), done()));
    });
  }

  /** Runs a resolver once there is room for its arguments, and returns its result once there is room for the answer. */
  async run(execution: ExecutionContext, resolve: (room: () => Room) => unknown): Promise<unknown> {
    let release: (() => void) | undefined;
    const room = (): Claim => {
      const claim = this.claimOf(execution);
      release ??= claim.keep();
      return claim;
    };
    try {
      const args = execution.getArgByIndex<object>(1);
      // Where the server has counted the body, this only keeps that claim while the resolver works.
      if (lengthAsJson(args, ORDINARY_BYTES) > ORDINARY_BYTES)
        await reserveBody(room(), this.serverClaim(execution) ? 0 : lengthAsJson(args), true);
      const result = await resolve(room);
      if (lengthAsJson(result, ORDINARY_BYTES) > ORDINARY_BYTES) await this.reserveAnswer(room(), result, execution);
      return result;
    } finally {
      release?.();
    }
  }

  private async reserveAnswer(claim: Claim, result: unknown, execution: ExecutionContext): Promise<void> {
    const info = infoOf(execution);
    const saved =
      info.operation.operation === OperationTypeNode.MUTATION && (result as { applied?: boolean }).applied !== false;
    const { tree, text } = await answerSize(result, info);
    // Apollo makes one text of the answer, and sending it makes a copy.
    const inPieces = this.ofServer !== undefined && this.responseOf(execution) !== undefined;
    await claim.reserve(tree + (inPieces ? 0 : 2 * text), { inHand: true, saved });
    if (inPieces) await claim.reserve(text, { streamed: true, inHand: true, saved });
  }

  private claimOf(execution: ExecutionContext): Claim {
    const info = infoOf(execution);
    const claim =
      claimOfOperation(info) ??
      this.serverClaim(execution) ??
      this.exchanges.claim(callerOfField(info).domainId, requestOf(contextOf(execution)), this.responseOf(execution));
    claims.set(info.variableValues, claim);
    return claim;
  }

  private serverClaim(execution: ExecutionContext): Claim | undefined {
    const request = requestOf(contextOf(execution));
    return request && this.ofServer?.(request);
  }

  private responseOf(execution: ExecutionContext): ServerResponse | undefined {
    const request = platformRequestOf(contextOf(execution));
    return request?.res ?? request?.[RESPONSE];
  }
}
