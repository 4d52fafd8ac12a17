import type { Fields, Shape } from './shape';

/** One thing that a client can ask for. */
export interface Operation {
  summary: string;
  /** An operation without a privilege needs no sign-in. */
  privilege?: string;
  /** Also admits a caller who has only `setting:global` or `setting:own:KIND`. The feature must then check the level, as `Caller.withAll` does. */
  byLevel?: boolean;
  method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Below the base path of the REST API. A part such as `:name` is that field of the input. */
  path: string;
  /** The path is below the base path of the media routes instead. Those routes exist with or without the REST API. */
  underMediaPath?: true;
  /** Over REST, `level` travels in the query as `kind` and `id`. The other fields travel in the body if there is one, else in the query. */
  input: Fields;
  /** Gives the route a JSON body, which has this name in the OpenAPI document. No shape may have the same name. */
  body?: string;
  /** The query may have other parameters, for the host's guards, because a browser's `EventSource` cannot send a token in a header. */
  openQuery?: true;
  answer: Shape;
  /** The answer is a stream of events, and `answer` is the shape of one event. In GraphQL, the operation is a subscription. */
  streamed?: true;
  /** For an answer that is a file, what the file holds in each of its media types. */
  fileTypes?: Fields;
  /** @defaultValue 200 */
  status?: number;
  /** The answer has an ETag, and is a 304 if the client has that version. */
  conditional?: true;
  /** The operation's field in GraphQL, if it has one, and whatever differs there. A GET is a query, and the others are mutations. */
  graphql?: { field: string; summary?: string; input?: Fields; answer?: Shape };
}

/** By id. The client's method, the resolver's and the REST handler's all have that id as their name. */
export type Operations = Readonly<Record<string, Operation>>;

/** Where one field of an operation's input travels over REST. */
export function placeOfField({ path, body, input }: Operation, name: string): 'path' | 'query' | 'body' {
  if (path.split('/').includes(`:${name}`)) return 'path';
  return (body !== undefined && name !== 'level') || input[name]?.type === 'bytes' ? 'body' : 'query';
}
