import { IncomingMessage } from 'node:http';
import type { DynamicModule, INestApplication, LoggerService } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { messageOf } from '../setting/support/log';
import { hangUpSoon } from '../setting/transport/http/platform';
import type { Environment } from './environment';

/**
 * A request that counts as an upgrade only if it asks for a WebSocket. Node hands every upgrade to the WebSocket server, which hangs up on
 * the offer of HTTP/2 that Java's client and `curl --http2` send. HTTP lets a server ignore that offer and answer in HTTP/1.1.
 */
class PlainRequest extends IncomingMessage {
  /** This field has no initial value, as the base class sets `upgrade` before this class's fields exist. */
  declare private offersUpgrade: boolean | null;

  get upgrade(): boolean {
    return this.offersUpgrade === true && /^websocket$/i.test(this.headers.upgrade ?? '');
  }

  set upgrade(offered: boolean | null) {
    this.offersUpgrade = offered;
  }
}

/** Serves the module on Fastify. */
export async function listen(
  module: DynamicModule,
  environment: Environment,
  options: { logger: LoggerService; graphiql: boolean },
): Promise<INestApplication> {
  const { host, port, limits } = environment;
  const adapter = new FastifyAdapter({
    bodyLimit: limits.bodyBytes,
    // Node limits how long a request may take to arrive. That limit must not be shorter than the time allowed for an upload.
    requestTimeout: Math.max(120_000, limits.uploadTimeoutMs),
    http: { IncomingMessage: PlainRequest },
  });
  const fastify = adapter.getInstance();

  fastify.addHook('onError', (request, reply, error, done) => {
    if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
      error.message = `A request may have at most ${limits.bodyBytes} bytes (limits.bodyBytes).`;
      hangUpSoon(request.raw, reply);
    }
    done();
  });
  if (options.graphiql) {
    fastify.addHook('onRequest', (request, reply, done) => {
      const browsing =
        request.method === 'GET' && request.url === '/graphql' && request.headers.accept?.includes('text/html');
      if (browsing) void reply.redirect('/graphiql');
      else done();
    });
  }

  const app = await NestFactory.create(module, adapter, { logger: options.logger, abortOnError: false });
  try {
    await app.init();
    await app.listen(port, host).catch((cause: unknown) => {
      throw new Error(`HOST and PORT: cannot listen on ${host}:${port} (${messageOf(cause)}).`, { cause });
    });
    return app;
  } catch (error) {
    await app.close().catch(() => undefined);
    throw error;
  }
}
