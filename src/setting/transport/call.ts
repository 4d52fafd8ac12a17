import type {
  AnswerShape,
  GraphqlAnswerShape,
  GraphqlInput,
  Input,
  IsStreamed,
  OperationId,
} from '../../contract/operations';
import type { InCode } from '../../contract/shape';
import type { Caller } from '../model/caller';
import type { Level } from '../model/level';
import type { SettingError } from '../model/setting-error';
import type { Room } from '../support/claim';
import type { HttpReply, HttpRequest } from './http/platform';
import type { RouteParameters } from './http/route-pattern';
import type { BodyPieces } from './http/send-pieces';

/** One request for an operation, over either API. The input has its shape. With `byLevel`, the caller may have only a level's privilege. */
export interface Call<Id extends OperationId, In = Omit<Input<Id>, 'level'>> {
  readonly caller: Caller;
  readonly input: In;
  /** The level that the request names, if it names one. */
  readonly level: Level | undefined;
  /** The request's part of the budget of bytes in flight, for work that may need much memory. */
  readonly room: Room;
}

export interface RestCall<Id extends OperationId> extends Call<Id> {
  readonly request: HttpRequest;
  readonly reply: HttpReply;
  /** The body's `typedValue` as it was written, if parsing has dropped digits or a repeated key from it. */
  readonly writtenValue: string | undefined;
}

export interface GraphqlCall<Id extends OperationId> extends Call<Id, GraphqlInput<Id>> {
  /** The parameters of the request's path, such as a tenant in the host's prefix. */
  readonly pathParameters: RouteParameters | undefined;
  /** The names of the fields that the query asks of the answer. */
  selectedFields(): Set<string>;
  subscriber(): Subscriber;
}

/** What a stream of events needs to know of the connection that it is sent on. */
export interface Subscriber {
  /** Any object that all subscriptions of one connection have in common. */
  connection: object;
  /** How much memory the API keeps for the request while the stream is open, apart from the names. */
  requestBytes?: number;
  /** Closes the connection of a subscriber that has stopped reading. */
  onStall?(this: void): void;
  /** Converts the error that ends the stream to the form that the API needs. */
  toError?(this: void, error: SettingError): Error;
}

/** What a feature's code returns for an operation. The transport turns it into JSON. */
export type Answer<Id extends OperationId> = InCode<AnswerShape<Id>>;

/** A subscription's resolver returns the function that starts its stream. */
export type GraphqlAnswer<Id extends OperationId> =
  IsStreamed<Id> extends true ? () => AsyncIterator<Answer<Id>> : InCode<GraphqlAnswerShape<Id>>;

/** A REST handler returns this in the place of data when it has set the status and the headers itself. */
export class OwnAnswer {
  /** @param pieces - The body, or null if the handler has sent that too. */
  constructor(readonly pieces: BodyPieces | null) {}
}

export const SENT = new OwnAnswer(null);
