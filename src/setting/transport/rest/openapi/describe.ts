import { REFUSAL } from '../../../../contract/common';
import { type Fields, text } from '../../../../contract/shape';
import { JSON_TYPE, type RestRoute } from '../rest-route';
import type { JsonSchemas } from './json-schema';

export const TAG = 'Settings';

const REFUSALS = {
  400: 'Bad input, or a rule, a validator or a limit refuses.',
  401: 'The caller is not signed in.',
  403: 'The caller lacks a privilege.',
  404: 'There is no such setting or file.',
  409: 'The version is stale, or the setting still has overrides.',
  413: 'The file is too large.',
  500: "A validator or the module failed. The server's log has the cause.",
  503: 'The database cannot be reached, or the request waited too long.',
};

export interface OperationObject {
  summary: string;
  description?: string;
  parameters: object[];
  requestBody?: object;
  responses: object;
}

/** A route as OpenAPI describes an operation. */
export function describeRoute(route: RestRoute, schemas: JsonSchemas): OperationObject {
  const { method, summary, privilege, inPath, inBody, status = 200, conditional } = route;
  const content = (byType: Fields): object =>
    Object.fromEntries(Object.entries(byType).map(([type, shape]) => [type, { schema: schemas.of(shape) }]));
  const pathParameters = inPath.map((name) => ({ name, in: 'path', required: true, schema: schemas.of(text()) }));
  const queryParameters = Object.entries(route.inQuery).map(([name, { description, ...shape }]) => ({
    name,
    in: 'query',
    required: !shape.optional,
    ...(description && { description }),
    ...(shape.items && { explode: false }),
    schema: schemas.of({ ...shape, nullable: false }),
  }));

  const isUpload = inBody?.type === 'bytes';
  const statuses = [400, 401, 403, 500, 503];
  if (inPath.length > 0 || method !== 'GET') statuses.push(404);
  if (method !== 'GET') statuses.push(isUpload ? 413 : 409);
  const refusals = Object.entries(REFUSALS)
    .filter(([code]) => privilege && statuses.includes(Number(code)))
    .map(([code, description]) => [code, { description, content: content({ [JSON_TYPE]: REFUSAL }) }] as const);
  const headers = conditional && {
    ETag: { description: 'Send it back as If-None-Match.', schema: { type: 'string' } },
  };
  const body = inBody && content({ [isUpload ? 'application/octet-stream' : JSON_TYPE]: inBody });
  return {
    summary,
    ...(privilege && {
      description: `Needs the privilege \`${privilege}\`${route.byLevel ? ', or that of the level' : ''}.`,
    }),
    parameters: [...pathParameters, ...queryParameters],
    ...(body && { requestBody: { required: true, content: body } }),
    responses: {
      [status]: { description: 'Done.', ...(headers && { headers }), content: content(answerTypes(route, schemas)) },
      ...(conditional && { 304: { description: 'Nothing has changed since the ETag in If-None-Match.' } }),
      ...Object.fromEntries(refusals),
    },
  };
}

/** What the answer holds, by media type. OpenAPI 3.1 cannot describe the events in a stream, so their shape only becomes a component. */
function answerTypes({ answer, streamed, fileTypes }: RestRoute, schemas: JsonSchemas): Fields {
  if (!streamed) return fileTypes ?? { [JSON_TYPE]: answer };
  schemas.of(answer);
  return { 'text/event-stream': text(`The data of each message is a ${answer.name}, in JSON.`) };
}
