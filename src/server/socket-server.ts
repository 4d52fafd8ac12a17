import { GraphQLError, parse, type ParseOptions } from 'graphql';
import { type WebSocket, WebSocketServer } from 'ws';
import { refuseFarTooMany, type SettingLimits } from '../setting/model/limits';
import { SettingError } from '../setting/model/setting-error';
import type { Claim } from '../setting/support/claim';
import { extensionsJson } from '../setting/transport/http/json-answers';
import { longestListOfObjects } from './long-lists';
import { SocketMessages, type SubscribePayload } from './socket-messages';

/** The parts of graphql-ws's context for a connection that are used here. */
export interface SocketContext {
  connectionParams?: Record<string, unknown>;
  extra: unknown;
}

type Connection = SocketContext & { extra: { request: { headers: Record<string, string> } } };

/** The standalone server's WebSockets, with the hooks that graphql-ws calls for them. */
export class SocketServer {
  readonly server: WebSocketServer;
  private readonly messages = new WeakMap<WebSocket, SocketMessages>();

  constructor(
    private readonly limits: Required<SettingLimits>,
    private readonly parseOptions: ParseOptions,
  ) {
    this.server = new WebSocketServer({ noServer: true, path: '/graphql', maxPayload: limits.bodyBytes });
  }

  /** @param claimFor - Returns a claim in the domain of the connection's caller. */
  countMessages(claimFor: (connection: Connection) => Promise<Claim>): void {
    this.server.prependListener('connection', (socket, request) => {
      const messages = new SocketMessages(socket, request, this.limits, (connectionParams) =>
        claimFor({ connectionParams, extra: { request: request as Connection['extra']['request'] } }),
      );
      this.messages.set(socket, messages);
    });
  }

  onConnect(context: SocketContext): void {
    this.socketMessages(context).parameters = context.connectionParams ?? {};
  }

  /** Returns the errors for which an operation is refused before it is validated, or undefined if it may go on. */
  onSubscribe(context: SocketContext, payload: SubscribePayload): GraphQLError[] | undefined {
    try {
      refuseFarTooMany(longestListOfObjects(payload), this.limits);
      this.socketMessages(context).requireNoPadding(parse(payload.query, this.parseOptions), payload);
      return undefined;
    } catch (error) {
      if (!(error instanceof SettingError)) return [error as GraphQLError];
      return [new GraphQLError(error.message, { extensions: extensionsJson(error) })];
    }
  }

  private socketMessages({ extra }: SocketContext): SocketMessages {
    return this.messages.get((extra as { socket: WebSocket }).socket) as SocketMessages;
  }
}
