import { once } from 'node:events';
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { toSettingError } from '../../support/log';
import { http2StreamOf } from '../../transport/http/exchanges';
import { type HttpReply, type HttpRequest, nodeRequest } from '../../transport/http/platform';
import type { ChangeStream } from './change-stream';

/** Proxies close a connection that has been silent for 30 to 60 seconds. */
const HEARTBEAT_MS = 15_000;

/** Sends a subscriber's events until the stream or the connection ends. It never rejects. */
export async function sendEvents(request: HttpRequest, reply: HttpReply, stream: ChangeStream): Promise<void> {
  const response = takeOver(reply);
  const http2Stream = http2StreamOf(nodeRequest(request));
  const isStalled = (): boolean => (http2Stream ?? response).writableNeedDrain;
  response.once('close', () => void stream.return());
  const heartbeat = setInterval(() => isStalled() || response.write(':\n\n'), HEARTBEAT_MS);
  try {
    response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      // These two keep compression middleware and nginx from holding events back.
      'cache-control': 'no-store, no-transform',
      'x-accel-buffering': 'no',
      // A connection that stayed open after its stream would delay the server's shutdown.
      ...(!http2Stream && { connection: 'close' }),
    });
    // The client may have left while it was being identified.
    if (request.method === 'HEAD' || nodeRequest(request).socket.destroyed) return;
    response.write(':\n\n');
    for await (const event of stream) {
      // A slow client is waited for, and then gets one event for all that it has missed.
      if (!response.write(Buffer.from(`data: ${JSON.stringify(event)}\n\n`))) {
        await once(response, 'drain', { signal: stream.signal }).catch(() => undefined);
      }
    }
  } catch (error) {
    response.write(
      `event: refusal\ndata: ${JSON.stringify(toSettingError(error, 'The event stream').getResponse())}\n\n`,
    );
  } finally {
    clearInterval(heartbeat);
    void stream.return();
    if (isStalled()) response.destroy();
    else response.end();
  }
}

/** Takes Node's own response over from the platform, with the headers that the host has set so far, such as those of CORS. */
function takeOver(reply: HttpReply): ServerResponse {
  if (!reply.raw) return reply as unknown as ServerResponse;
  const fastify = reply as unknown as { hijack(): void; getHeaders(): OutgoingHttpHeaders };
  fastify.hijack();
  for (const [name, value] of Object.entries(fastify.getHeaders()))
    if (value !== undefined) reply.raw.setHeader(name, value);
  return reply.raw;
}
