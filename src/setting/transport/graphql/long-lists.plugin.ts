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
import type { Claim } from '../../support/claim';
import { slicesOf } from '../../support/pace';
import { OWN_MODEL } from './graphql-types';
import { claimOfOperation } from './operation-claims';

/** graphql-js gets this many items of a list to complete in one turn of the event loop. */
const ITEMS_AT_ONCE = 250;
/** A list of up to this length is completed at once. */
const SHORT_LIST = 1000;

/**
 * graphql-js completes a list without a pause, however long it is, unless its items are promises. This plugin therefore turns the items of our long
 * lists into promises. It wraps the schema's fields, so the host's interceptors still see plain data.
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
  return promised(items, claimOfOperation(info));
}

/** Gives the items as promises. The result is not an array, as Apollo would wait for each item of an array once more. */
function* promised(items: readonly unknown[], claim: Claim | undefined): Generator<PromiseLike<unknown>> {
  const release = claim?.keep();
  let turn = setImmediate();
  try {
    for (const some of slicesOf(items, ITEMS_AT_ONCE)) {
      const own = turn;
      // A plain thenable is lighter than a promise for each item, which matters in a list of 100,000.
      // oxlint-disable-next-line unicorn/no-thenable
      for (const item of some) yield { then: (complete) => own.then(() => complete?.(item)) } as PromiseLike<unknown>;
      turn = turn.then(() => setImmediate());
    }
  } finally {
    void turn.then(release);
  }
}
