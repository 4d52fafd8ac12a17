import type { IncomingMessage } from 'node:http';
import { type DocumentNode, getOperationAST, GraphQLError, OperationTypeNode } from 'graphql';
import type { WebSocket } from 'ws';
import { measureRequest, type SettingLimits } from '../setting/model/limits';
import { ORDINARY_BYTES } from '../setting/support/byte-budget';
import type { Claim } from '../setting/support/claim';
import { lengthAsJson } from '../setting/support/json-pieces';

/** WebSocket close codes. */
const TOO_BIG = 1009;
const TRY_AGAIN_LATER = 1013;
/** A refused client has this long to read the reason. */
const CLOSING_MS = 2000;
/** The bytes that a client's ping or pong takes in addition to its data. */
const CONTROL_FRAME_BYTES = 6;
/** A subscription's message may have this many bytes in addition to its query and the variables that it declares. */
const SPARE_BYTES = 4096;
/** JSON may spell one character with this many bytes, as in `\u0000`. */
const LONGEST_ESCAPE = 6;

type ConnectionParameters = Record<string, unknown>;

export interface SubscribePayload {
  query: string;
  operationName?: string | null;
  variables?: ConnectionParameters | null;
}

/**
 * Bounds the memory of one WebSocket's messages. A message is ordinary until more than `ORDINARY_BYTES` of it have arrived. It is then
 * `large`: the socket pauses until the budget of bytes in flight has room, and resumes until the message ends or stalls. The length is not
 * known in advance, so each large message reserves `limits.bodyBytes`.
 */
export class SocketMessages {
  /** The client's connection parameters, once it has sent them. */
  parameters: ConnectionParameters | undefined;
  private lastMessageBytes = 0;
  private arrivedBytes = 0;
  /** Set while a large message arrives. */
  private large: { end(): void; stall?: NodeJS.Timeout } | undefined;

  constructor(
    private readonly socket: WebSocket,
    { socket: connection }: IncomingMessage,
    private readonly limits: Required<SettingLimits>,
    private readonly claimFor: (parameters: ConnectionParameters) => Promise<Claim>,
  ) {
    // ws reads each chunk between these two listeners. The listeners below subtract the frames that it has completed.
    connection.prependListener('data', (chunk: Buffer) => (this.arrivedBytes += chunk.length));
    connection.on('data', () => this.afterChunk());
    const onControlFrame = (data: Buffer): void => void (this.arrivedBytes -= data.length + CONTROL_FRAME_BYTES);
    socket.on('ping', onControlFrame).on('pong', onControlFrame);
    socket.prependListener('message', (data: Buffer) => {
      [this.lastMessageBytes, this.arrivedBytes] = [data.length, 0];
      this.large?.end();
      if (data.length > ORDINARY_BYTES) this.checkParts(data);
    });
    socket.once('close', () => this.large?.end());
  }

  /** Refuses a padded subscription. graphql-ws keeps the whole message until the subscription ends, and the module counts only the part that it sees. */
  requireNoPadding(document: DocumentNode, { query, operationName, variables }: SubscribePayload): void {
    const operation = getOperationAST(document, operationName);
    if (operation?.operation !== OperationTypeNode.SUBSCRIPTION) return;
    const declared = operation.variableDefinitions?.map(({ variable }) => variables?.[variable.name.value]);
    if (this.lastMessageBytes > SPARE_BYTES + LONGEST_ESCAPE * (query.length + lengthAsJson(declared)))
      throw new GraphQLError('The message of this subscription is far longer than its query and variables need.');
  }

  private checkParts(message: Buffer): void {
    try {
      measureRequest(message.toString('latin1'), this.limits);
    } catch (error) {
      this.socket.close(TOO_BIG, (error as Error).message);
      // graphql-ws gets the message next, and must find nothing to parse.
      message.fill(0);
    }
  }

  private afterChunk(): void {
    if (this.large) return void this.large.stall?.refresh();
    if (this.arrivedBytes <= ORDINARY_BYTES) return;
    if (this.parameters) return void this.admitLarge(this.parameters);
    this.refuse(TOO_BIG, 'The connection parameters are too long.');
  }

  private async admitLarge(parameters: ConnectionParameters): Promise<void> {
    const { socket, limits } = this;
    const whole = setTimeout(() => socket.terminate(), limits.uploadTimeoutMs);
    let release: (() => void) | undefined;
    const large: NonNullable<SocketMessages['large']> = (this.large = {
      end: () => {
        clearTimeout(whole);
        clearTimeout(large.stall);
        release?.();
        this.large = undefined;
        socket.resume();
      },
    });
    socket.pause();
    try {
      const claim = await this.claimFor(parameters);
      await claim.during(async () => {
        await claim.reserve(limits.bodyBytes, { streamed: true });
        if (this.large !== large) return;
        release = claim.keep();
        large.stall = setTimeout(() => socket.terminate(), limits.stallTimeoutMs);
        socket.resume();
      });
    } catch {
      if (this.large === large)
        this.refuse(TRY_AGAIN_LATER, 'Too many large messages are under way (limits.inFlightBytes).');
    }
  }

  /** Stops reading and closes. ws would otherwise gather the rest of the message while it waits for the client to close. */
  private refuse(code: number, reason: string): void {
    this.socket.pause();
    this.socket.close(code, reason);
    setTimeout(() => this.socket.terminate(), CLOSING_MS).unref();
  }
}
