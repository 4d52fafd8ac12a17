import { applyDecorators, type Type } from '@nestjs/common';
import { Args, Mutation, Query, Subscription } from '@nestjs/graphql';
import type { Operation, Operations } from '../../../contract/operation';
import { defineMethod } from '../../support/define-method';
import { Needs } from './access.guard';
import { FieldCall } from './field-call';
import type { GraphqlTypes } from './graphql-types';
import { PendingCall } from './own-arguments';
import { SettingResolver } from './setting-resolver.decorator';

type Methods = Record<string, (call: FieldCall) => Promise<unknown>>;

/**
 * Makes a feature's resolver into one that Nest can serve. The result is a subclass with a root field for each operation, decorated from
 * the contract as one would by hand. So the host's guards, pipes and interceptors see these fields as they see any other.
 */
export function contractResolver(base: Type, operations: Operations, types: GraphqlTypes): Type {
  const resolver = Object.defineProperty(class extends base {}, 'name', { value: base.name });
  for (const [id, operation] of Object.entries(operations)) {
    if (operation.graphql) addField(resolver.prototype as object, id, { ...operation, ...operation.graphql }, types);
  }
  SettingResolver()(resolver);
  return resolver;
}

function addField(prototype: object, id: string, operation: Operation & { field: string }, types: GraphqlTypes): void {
  const { field, privilege, byLevel, streamed } = operation;
  const args = Object.entries(operation.input);
  function resolve(this: Methods, ...values: unknown[]): PendingCall {
    const input = Object.fromEntries(args.map(([name], position) => [name, values[position]]));
    return new PendingCall((execution, room) => {
      const answer = (this[id] as Methods[string])(new FieldCall(input, execution, room));
      return streamed ? answer.then(opaqueIterable) : answer;
    });
  }

  const descriptor = defineMethod(prototype, field, resolve, args.length);
  for (const [position, [name, shape]] of args.entries()) {
    const { nullable, description, defaultValue } = shape;
    Args(name, { type: types.of(shape), nullable, description, defaultValue })(prototype, field, position);
  }
  const [type, description] = [types.of(operation.answer), `${operation.summary}.`];
  const root = streamed
    ? Subscription(type, { description, resolve: (event: unknown) => event })
    : (operation.method === 'GET' ? Query : Mutation)(type, { description });
  applyDecorators(root, Needs(privilege as string, byLevel))(prototype, field, descriptor);
}

/**
 * Interceptors get this wrapper in the place of the stream, as they could reach all of the domain's rows through the stream. It is a function because
 * `ClassSerializerInterceptor` leaves functions alone, and in Nest 11 turns any object into one that cannot be iterated.
 */
function opaqueIterable(open: unknown): unknown {
  return Object.assign(() => undefined, { [Symbol.asyncIterator]: open });
}
