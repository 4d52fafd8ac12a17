import { setImmediate } from 'node:timers/promises';
import type { ApolloServerPlugin, GraphQLServerContext } from '@apollo/server';
import { Plugin } from '@nestjs/apollo';
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLResolveInfo,
  isListType,
  isObjectType,
} from 'graphql';
import { claimOfOperation } from './operation-claims';
import { OWN_MODEL } from './shared.models';

/** graphql-js completes so many items of a list in one turn of the event loop. */
const ITEMS_AT_ONCE = 250;
/** A list of up to this length is completed at once. */
const SHORT_LIST = 1000;

/**
 * graphql-js completes a list without a pause, however long it is, unless its items are promises. This gives it the items of our long
 * lists that way. It wraps the schema's fields, so the host's interceptors still see plain data.
 */
@Plugin()
export class LongListsPlugin implements ApolloServerPlugin {
  async serverWillStart({ schema }: GraphQLServerContext): Promise<void> {
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
      for (const field of Object.values(type.getFields())) {
        if (isListType(getNullableType(field.type)) && getNamedType(field.type).extensions[OWN_MODEL]) wrap(field);
      }
    }
  }
}

function wrap(field: GraphQLField<unknown, unknown>): void {
  const { resolve = defaultFieldResolver } = field;
  field.resolve = (source, args, context, info) => {
    const items = resolve(source, args, context, info);
    return items instanceof Promise ? items.then((given) => inTurns(given, info)) : inTurns(items, info);
  };
}

function inTurns(items: unknown, info: GraphQLResolveInfo): unknown {
  if (!Array.isArray(items) || items.length <= SHORT_LIST) return items;
  const release = claimOfOperation(info)?.keep();
  let turn: Promise<void> = Promise.resolve();
  const later = items.map((item: unknown, n) => {
    if (n % ITEMS_AT_ONCE === 0) turn = turn.then(() => setImmediate());
    const own = turn;
    // Lighter than a promise of its own, which counts in a list of 100,000.
    // oxlint-disable-next-line unicorn/no-thenable
    return { then: (complete: (item: unknown) => unknown): Promise<unknown> => own.then(() => complete(item)) };
  });
  void turn.then(() => setImmediate()).then(release);
  return later;
}
