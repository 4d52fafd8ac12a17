import type { ApolloServerPlugin, GraphQLRequestListener } from '@apollo/server';
import { Plugin } from '@nestjs/apollo';
import type { GraphQLResolveInfo } from 'graphql';
import { SIGN_IN_CHALLENGE } from '../auth/sign-in-errors';
import { SettingGraphQLError } from './setting-error.filter';

/** What Apollo's cache control adds to a field's `info`, unless the host has switched it off. */
interface CacheControlled {
  cacheControl?: { setCacheHint(hint: { maxAge: number; scope: 'PRIVATE' }): void };
}

interface Reply {
  getHeader?(name: string): unknown;
}

/** The contexts of the operations that have a field of ours. Apollo gives each operation a copy of the host's context. */
const uncacheable = new WeakSet<object>();

/**
 * Keeps the answer out of Apollo's response cache and out of HTTP caches. Apollo gives a field without a hint the host's
 * `defaultMaxAge`, as public, and one tenant's values would then be served to everyone who sends the same query.
 */
export function forbidCaching(context: object | undefined, info: GraphQLResolveInfo): void {
  (info as CacheControlled).cacheControl?.setCacheHint({ maxAge: 0, scope: 'PRIVATE' });
  if (context) uncacheable.add(context);
}

/** Whether a guard has set its own `WWW-Authenticate` on the platform's response. A header that we set through Apollo would replace the guard's. */
function hasChallenge(context: { req?: { res?: Reply }; res?: Reply; reply?: Reply }): boolean {
  return Boolean((context.res ?? context.reply ?? context.req?.res)?.getHeader?.('www-authenticate'));
}

const listener: GraphQLRequestListener<object> = {
  async willSendResponse({ contextValue, errors, response: { http } }) {
    if (uncacheable.has(contextValue)) http.headers.set('cache-control', 'no-store');
    if (errors?.some((error) => error instanceof SettingGraphQLError && error.extensions.code === 'UNAUTHENTICATED')) {
      http.status = 401;
      if (!http.headers.has('www-authenticate') && !hasChallenge(contextValue))
        http.headers.set('www-authenticate', SIGN_IN_CHALLENGE);
    }
  },
};

/** Sets an answer's status and headers. Nest resets the status that an error asks for to 200, but a plugin that is a provider runs after that reset. */
@Plugin()
export class ResponsePlugin implements ApolloServerPlugin {
  async requestDidStart(): Promise<GraphQLRequestListener<object>> {
    return listener;
  }
}
