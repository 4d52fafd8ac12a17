import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { HttpReply } from './platform';

/** An answer of up to this size is sent whole, with its length. */
const WHOLE_BYTES = 512 * 1024;

export type BodyPieces = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Sends an answer as fast as the client reads it. Set the headers before you call this. */
export async function sendPieces(reply: HttpReply, pieces: BodyPieces): Promise<void> {
  const rest = (async function* () {
    yield* pieces;
  })();
  const first: Buffer[] = [];
  for (let bytes = 0; bytes <= WHOLE_BYTES;) {
    const { done, value } = await rest.next();
    if (done) return void reply.send(Buffer.concat(first));
    first.push(value);
    bytes += value.length;
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield* first.splice(0);
    yield* rest;
  }
  await sendStream(reply, Readable.from(all(), { objectMode: false }));
}

/** Sends a stream. After a failure half-way, nothing can be done but to end the connection, and the pipeline does that. */
export async function sendStream(reply: HttpReply, stream: Readable): Promise<void> {
  // Fastify answers by itself if a handler ends before its stream has begun.
  if (reply.raw) await reply.send(stream);
  else void pipeline(stream, reply as unknown as ServerResponse).catch(() => undefined);
}
