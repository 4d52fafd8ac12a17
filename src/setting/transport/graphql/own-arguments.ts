// Nest passes every decorated parameter through the host's global pipes, which may copy, refuse or log it. The caller and the request's
// room are not a client's input. So Nest is not told of these parameters, and they are filled in after the pipes.
import type { ExecutionContext } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import type { Room } from '../../support/claim';

type Source = (execution: ExecutionContext, room: () => Room) => unknown;
type Method = (this: unknown, ...args: unknown[]) => unknown;

/** For each method of a resolver, the position and the source of its "own" arguments, which are those that the module fills in after the pipes. */
const sourcesByMethod = new WeakMap<Method, Map<number, Source>>();

export const contextOf = (execution: ExecutionContext): object => execution.getArgByIndex<object>(2);
export const infoOf = (execution: ExecutionContext): GraphQLResolveInfo =>
  execution.getArgByIndex<GraphQLResolveInfo>(3);

/** Like `createParamDecorator`, for a class that has `FillsOwnArguments`. */
export function ownArgument(source: Source): () => ParameterDecorator {
  return () => (prototype, name, position) => {
    const method = Reflect.get(prototype, name as string) as Method;
    sourcesByMethod.set(method, (sourcesByMethod.get(method) ?? new Map<number, Source>()).set(position, source));
  };
}

/** The operation's part of the budget of bytes in flight, for a resolver that may need much memory. */
export const RequestRoom = ownArgument((_, room) => room());

/** A call of a resolver's method that has the client's arguments from the pipes. `finish` adds the module's own arguments, and runs the method. */
export class PendingCall {
  constructor(readonly finish: Source) {}
}

/** Makes each method that has own arguments give a `PendingCall`, which an interceptor must finish. */
export function FillsOwnArguments(): ClassDecorator {
  return ({ prototype }) => {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      const sources = sourcesByMethod.get(value as Method);
      if (sources) Reflect.set(prototype as object, name, pending(value as Method, sources));
    }
  };
}

function pending(method: Method, sources: ReadonlyMap<number, Source>): Method {
  function wrapper(this: unknown, ...args: unknown[]): PendingCall {
    return new PendingCall((execution, room) => {
      for (const [position, source] of sources) args[position] = source(execution, room);
      return method.apply(this, args);
    });
  }
  // Nest keeps what `@Query` and `@UseGuards` say on the function itself.
  for (const key of Reflect.getOwnMetadataKeys(method))
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, method), wrapper);
  return Object.defineProperty(wrapper, 'name', { value: method.name });
}
