import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost, ModuleRef } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import { SettingConfig } from '../setting/config/options';
import type { SettingIdentifyInput } from '../setting/config/options.types';
import { measureRequest, refuseFarTooMany } from '../setting/model/limits';
import type { SettingError } from '../setting/model/setting-error';
import { ORDINARY_BYTES } from '../setting/support/byte-budget';
import { type Claim, reserveBody } from '../setting/support/claim';
import { inPieces, jsonParts, lengthAsJson } from '../setting/support/json-pieces';
import { Authenticator } from '../setting/transport/auth/authenticator';
import { toIdentifyInput } from '../setting/transport/graphql/identify-input';
import { OperationClaims } from '../setting/transport/graphql/operation-claims';
import { Exchanges } from '../setting/transport/http/exchanges';
import { extensionsJson } from '../setting/transport/http/json-answers';
import { hangUpSoon, type HttpReply } from '../setting/transport/http/platform';
import { readWholeBody } from '../setting/transport/http/unparsed-bodies';
import { longestListOfObjects } from './long-lists';
import { SocketServer } from './socket-server';

// Bounds the memory of the standalone server's GraphQL requests: a body is counted before it is read, and a long answer is sent in pieces.
// A host must do the same for its own GraphQL server.

/** In the budget of bytes in flight, all callers who are not signed in count as one domain with this id. No real id holds NUL. */
const STRANGERS = '\0';
const SHORT_ANSWER = 256 * 1024;
const PLACEHOLDER = `long-answer-${randomUUID()}-`;
/** A long answer that no reply has taken within this time belongs to a request that has failed. */
const UNTAKEN_MS = 10_000;

const longAnswers = new Map<string, object>();

/** Apollo takes an answer only as text. So a long answer is returned as a placeholder, which `LargeExchanges` replaces with its pieces. */
export function stringifyResult(result: object): string {
  if (lengthAsJson(result, SHORT_ANSWER) <= SHORT_ANSWER) return `${JSON.stringify(result)}\n`;
  const placeholder = PLACEHOLDER + randomUUID();
  longAnswers.set(placeholder, result);
  setTimeout(() => longAnswers.delete(placeholder), UNTAKEN_MS).unref();
  return placeholder;
}

@Injectable()
export class LargeExchanges implements OnModuleInit {
  private readonly claims = new WeakMap<IncomingMessage, Claim>();

  /** The hooks are added here, before Apollo adds its route. */
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Authenticator) private readonly authenticator: Authenticator,
    @Inject(Exchanges) private readonly exchanges: Exchanges,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(HttpAdapterHost) host: HttpAdapterHost,
    @Inject(SocketServer) sockets: SocketServer,
  ) {
    sockets.countMessages(async (connection) =>
      exchanges.claim(await this.identifyDomain(toIdentifyInput(connection, config)), undefined, undefined),
    );
    const { limits } = config;
    // Only GraphQL's route gets the hooks, so that no other route pays for them.
    (host.httpAdapter as FastifyAdapter).getInstance().addHook('onRoute', (route) => {
      if (route.url !== '/graphql') return;
      route.preParsing = (request, reply, payload, done) => {
        const { 'content-length': stated = 0, 'transfer-encoding': chunked } = request.headers;
        if (!chunked && (Number(stated) <= ORDINARY_BYTES || Number(stated) > limits.bodyBytes))
          return done(null, payload);
        this.readLarge(request.raw, reply.raw).then(
          (body) => done(null, Readable.from([body], { objectMode: false })),
          (error: SettingError) => refuse(request.raw, reply, error),
        );
      };
      route.preValidation = (request, reply, done) => {
        try {
          refuseFarTooMany(longestListOfObjects(request.body), limits);
        } catch (error) {
          return refuse(request.raw, reply, error as SettingError);
        }
        done();
      };
      route.onSend = (_request, _reply, payload, done) => done(null, takeLongAnswer(payload) ?? payload);
    });
  }

  onModuleInit(): void {
    this.moduleRef.get(OperationClaims, { strict: false }).ofServer = (request) => this.claims.get(request);
  }

  /** Reads a large body within the budget. Reading stops once the body is past the limit, and Fastify then refuses it. */
  private async readLarge(request: IncomingMessage, response: ServerResponse): Promise<Buffer> {
    const { limits } = this.config;
    const body = await readWholeBody(request, limits, (bytes) => this.reserve(request, response, bytes));
    measureRequest(body.toString('latin1'), limits);
    // Measuring the body has kept the event loop busy, and so will parsing it. Give way between the two.
    await setImmediate();
    return body;
  }

  private async reserve(request: IncomingMessage, response: ServerResponse, bytes: number): Promise<void> {
    const headers = request.headers as Record<string, string>;
    const claim = this.exchanges.claim(await this.identifyDomain({ request, headers }), request, response);
    this.claims.set(request, claim);
    await reserveBody(claim, bytes);
  }

  private async identifyDomain(input: SettingIdentifyInput): Promise<string> {
    return (await this.authenticator.identify(input).catch(() => undefined))?.domainId ?? STRANGERS;
  }
}

function takeLongAnswer(payload: unknown): Readable | undefined {
  const answer = typeof payload === 'string' && payload.startsWith(PLACEHOLDER) && longAnswers.get(payload);
  if (!answer) return undefined;
  longAnswers.delete(payload);
  return Readable.from(inPieces(jsonParts(answer)), { objectMode: false });
}

/** Sends the error in the form of a GraphQL answer. */
function refuse(request: IncomingMessage, reply: Pick<HttpReply, 'status' | 'header'>, error: SettingError): void {
  hangUpSoon(request, reply);
  reply.status(error.getStatus()).send({ errors: [{ message: error.message, extensions: extensionsJson(error) }] });
}
