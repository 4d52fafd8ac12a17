import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import { StateCache } from '../../engine/read/state-cache';
import { ByteBudget } from '../../support/byte-budget';
import { Claim } from '../../support/claim';

/** How often a WebSocket is asked whether it has sent a large answer. */
const DRAIN_CHECK_MS = 100;

/** Ties a request's claim to its connection: the claim lasts until the answer has left, and a client that stalls is ended. */
@Injectable()
export class Exchanges {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(ByteBudget) private readonly budget: ByteBudget,
    @Inject(StateCache) private readonly cache: StateCache,
  ) {}

  /**
   * Makes a request's claim. The route must `keep` it while it works, as a client that hangs up does not stop that work.
   * @param response - Absent on a WebSocket, where `request` is the request that opened the socket.
   */
  claim(domainId: string, request: IncomingMessage | undefined, response: ServerResponse | undefined): Claim {
    const claim: Claim = new Claim(this.budget, domainId, {
      onLarge: () => request && this.watch(claim, request, response),
      cacheBytes: () => this.cache.size.bytes,
    });
    return claim;
  }

  private watch(claim: Claim, request: IncomingMessage, response: ServerResponse | undefined): void {
    const channel = (http2StreamOf(request) ?? request.socket) as Socket;
    // A request that is injected, as in a test or a cloud function, has no real connection.
    if (!channel?.setTimeout || channel.destroyed || response?.writableFinished) return;
    const { stallTimeoutMs } = this.config.limits;
    const hostTimeout = channel.timeout ?? 0;
    const release = claim.keep();
    // Node's time-out counts from the last byte that moved. If nothing is left to send or to receive, the client is only waiting for our work.
    const onTimeout = (): void => {
      if (channel.writableLength > 0 || (response && !request.complete)) channel.destroy();
    };
    const drained = (): unknown => claim.keepers === 1 && channel.writableLength === 0 && end();
    const check = response ? undefined : setInterval(drained, DRAIN_CHECK_MS).unref();
    const end = (): void => {
      clearInterval(check);
      channel.off('close', end).off('timeout', onTimeout);
      if (channel.timeout === stallTimeoutMs && !channel.destroyed) channel.setTimeout(hostTimeout);
      release();
    };
    channel.setMaxListeners(0).once('close', end).on('timeout', onTimeout).setTimeout(stallTimeoutMs);
    // Node closes an idle connection by itself unless its response has a listener.
    response?.once('close', end).on('timeout', onTimeout);
  }
}

/** The request's stream, if it uses HTTP/2. Node's request and response then only wrap the stream, which does the buffering and closing. */
export function http2StreamOf(request: IncomingMessage): Duplex | undefined {
  return request.httpVersionMajor === 2 ? (request as unknown as Http2ServerRequest).stream : undefined;
}
