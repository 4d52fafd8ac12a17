import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import { GraphQLError, type GraphQLResolveInfo, responsePathAsArray } from 'graphql';
import { SettingError } from '../../model/setting-error';
import { extensionsJson } from '../http/json-answers';

/** What a client is told: a code and the violations, and neither a stack nor a cause. */
export class SettingGraphQLError extends GraphQLError {
  constructor(error: SettingError, info: GraphQLResolveInfo) {
    const extensions = extensionsJson(error);
    // Given its path, graphql-js passes the error on as it is, and does not wrap it in one with a new stack.
    super(error.message, { nodes: info.fieldNodes, path: responsePathAsArray(info.path), extensions });
    // Apollo sends the stack unless NODE_ENV is production.
    Object.defineProperty(this, 'stack', { value: undefined });
  }
}

/** Handling the error here also keeps Nest from logging a refusal as a fault. */
@Catch(SettingError)
export class SettingErrorFilter implements ExceptionFilter {
  catch(error: SettingError, host: ArgumentsHost): never {
    throw new SettingGraphQLError(error, host.getArgByIndex<GraphQLResolveInfo>(3));
  }
}
