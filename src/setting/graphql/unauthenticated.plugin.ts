import type { ApolloServerPlugin, GraphQLRequestListener } from '@apollo/server';
import { Plugin } from '@nestjs/apollo';
import { SettingGraphQLError } from './setting-error.filter';

const listener: GraphQLRequestListener<object> = {
  async willSendResponse({ errors, response }) {
    if (errors?.some((error) => error instanceof SettingGraphQLError && error.extensions.code === 'UNAUTHENTICATED')) {
      response.http.status = 401;
    }
  },
};

/** Nest resets the status that an error asks for to 200. Plugins that are providers run after that. */
@Plugin()
export class UnauthenticatedPlugin implements ApolloServerPlugin {
  async requestDidStart(): Promise<GraphQLRequestListener<object>> {
    return listener;
  }
}
