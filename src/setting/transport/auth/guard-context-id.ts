import { type ContextId, ContextIdFactory, type ModuleRef } from '@nestjs/core';
import { REQUEST_CONTEXT_ID } from '@nestjs/core/router/request/request-constants.js';

/**
 * The id under which request-scoped guards are made, with the request as their `REQUEST`. It is chosen as Nest's router would, so
 * that guards share request-scoped providers with middleware, and durable ones get their payload.
 * @param durable - Whether all of the request-scoped guards are durable.
 */
export function guardContextId(
  moduleRef: ModuleRef,
  request: object,
  graphqlContext: object | undefined,
  durable: boolean,
): ContextId {
  // Under an id that Nest's GraphQL layer has taken, `REQUEST` is GraphQL's context.
  const taken = (graphqlContext as Record<symbol, ContextId | undefined> | undefined)?.[REQUEST_CONTEXT_ID];
  const contextId = taken ? siblingOf(taken) : ContextIdFactory.getByRequest(forStrategy(request, graphqlContext));
  if (!taken && REQUEST_CONTEXT_ID in request) return contextId;
  const provided = durable && contextId.getParent ? contextId.payload : Object.assign(request, contextId.payload);
  moduleRef.registerRequestByContextId(provided, contextId);
  return contextId;
}

/** A host's `ContextIdStrategy` may expect a request or GraphQL's context, so this returns an object with the properties of both. */
function forStrategy(request: object, graphqlContext: object | undefined): object {
  return graphqlContext
    ? (Object.create(request, Object.getOwnPropertyDescriptors(graphqlContext)) as object)
    : request;
}

/** Makes a context id that shares only the durable providers of the other id. */
function siblingOf(other: ContextId): ContextId {
  const contextId = ContextIdFactory.create();
  if (!other.getParent) return contextId;
  contextId.payload = other.payload;
  contextId.getParent = (info) => (info.isTreeDurable && other.getParent?.(info)) || contextId;
  return contextId;
}
