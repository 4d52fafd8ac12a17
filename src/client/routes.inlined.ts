// The build replaces this file by the values that it exports, so that a browser does not download the whole contract.
import { type Operation, placeOfField } from '../contract/operation';
import { type OperationId, OPERATIONS } from '../contract/operations';

/** As much of an operation as a client needs in order to call it. */
export interface Route extends Pick<Operation, 'method' | 'path' | 'underMediaPath'> {
  /** Where each field of the input travels. */
  fields: Record<string, ReturnType<typeof placeOfField>>;
  /** What the request's body is, if it has one. */
  sends?: 'json' | 'file';
  /** What the answer is, unless it is JSON. */
  receives?: 'events' | 'file';
}

function toRoute(operation: Operation): Route {
  const { method, path, underMediaPath, input, body, answer, streamed } = operation;
  const fields = Object.fromEntries(Object.keys(input).map((name) => [name, placeOfField(operation, name)]));
  const sends = body ? 'json' : Object.values(fields).includes('body') ? 'file' : undefined;
  const receives = streamed ? 'events' : answer.type === 'bytes' ? 'file' : undefined;
  return { path, method, fields, sends, receives, underMediaPath };
}

export const ROUTES = Object.fromEntries(
  Object.entries(OPERATIONS).map(([id, operation]) => [id, toRoute(operation)]),
) as Record<OperationId, Route>;
