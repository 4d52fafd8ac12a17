// Nest passes every decorated parameter through the host's global pipes, which may copy, refuse or log it. The caller, the context
// and the field's `info` are none of the host's input. So Nest is not told of these parameters, and they are filled in after the pipes.
import {
  applyDecorators,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  UseInterceptors,
} from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import { firstValueFrom, type Observable, of } from 'rxjs';

type Source = (execution: ExecutionContext) => unknown;
type Method = (this: unknown, ...args: unknown[]) => unknown;

/** By a resolver's method, the position and the source of each of its own arguments. */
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

/** In the place of Nest's `@Context()`. */
export const OperationContext = ownArgument(contextOf);

/** In the place of Nest's `@Info()`. */
export const FieldInfo = ownArgument(infoOf);

/** A method's call with the arguments that the pipes gave, which still lacks the others. */
class PendingCall {
  constructor(readonly finish: Source) {}
}

/** It is the innermost interceptor, so the host's see only the method's result. */
const finishCall: NestInterceptor = {
  async intercept(execution: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    // Awaited here, where Nest keeps the async context that the host's interceptors have set. An operator would lose it.
    const result: unknown = await firstValueFrom(next.handle());
    return of(result instanceof PendingCall ? await result.finish(execution) : result);
  },
};

/** Makes each method that has own arguments wait for them. Such a method can then be called by Nest only. */
export function FillsOwnArguments(): ClassDecorator {
  const wrapMethods: ClassDecorator = ({ prototype }) => {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      const sources = sourcesByMethod.get(value as Method);
      if (sources) Reflect.set(prototype as object, name, pending(value as Method, sources));
    }
  };
  return applyDecorators(wrapMethods, UseInterceptors(finishCall));
}

function pending(method: Method, sources: ReadonlyMap<number, Source>): Method {
  function wrapper(this: unknown, ...args: unknown[]): PendingCall {
    return new PendingCall((execution) => {
      for (const [position, source] of sources) args[position] = source(execution);
      return method.apply(this, args);
    });
  }
  // Nest keeps what `@Query` and `@UseGuards` say on the function itself.
  for (const key of Reflect.getOwnMetadataKeys(method))
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, method), wrapper);
  return Object.defineProperty(wrapper, 'name', { value: method.name });
}
