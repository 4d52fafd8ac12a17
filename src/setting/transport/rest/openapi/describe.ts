import { REFUSAL } from './answer-schemas';
import { type JsonSchema, text } from './json-schema';
import { type Content, JSON_TYPE, type Operation } from './operations';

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

/** An operation as OpenAPI has it. @param schemaOf - Gives a schema in the form that the document needs. */
export function describe(operation: Operation, schemaOf: (schema: JsonSchema) => object): OperationObject {
  const { method, path, summary, privilege, query = {}, body, status = 200, conditional } = operation;
  const contentOf = (content: Content): object =>
    Object.fromEntries(Object.entries(content).map(([type, schema]) => [type, { schema: schemaOf(schema) }]));
  const inPath = Array.from(path.matchAll(/:(\w+)/g), ([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: text(),
  }));
  const inQuery = Object.entries(query).map(([name, { description, ...schema }]) => ({
    name,
    in: 'query',
    required: operation.requiredQuery?.includes(name) ?? false,
    ...(description && { description }),
    ...(schema.type === 'array' && { explode: false }),
    schema: schemaOf(schema),
  }));

  const statuses = [400, 401, 403, 500, 503];
  if (inPath.length > 0 || method !== 'GET') statuses.push(404);
  if (method !== 'GET') statuses.push(body && !body[JSON_TYPE] ? 413 : 409);
  const refusals = Object.entries(REFUSALS)
    .filter(([code]) => privilege && statuses.includes(Number(code)))
    .map(([code, description]) => [code, { description, content: contentOf({ [JSON_TYPE]: REFUSAL }) }] as const);
  const headers = conditional && { ETag: { description: 'Send it back as If-None-Match.', schema: text() } };
  return {
    summary,
    ...(privilege && {
      description: `Needs the privilege \`${privilege}\`${operation.byLevel ? ', or that of the level' : ''}.`,
    }),
    parameters: [...inPath, ...inQuery],
    ...(body && { requestBody: { required: true, content: contentOf(body) } }),
    responses: {
      [status]: { description: 'Done.', ...(headers && { headers }), content: contentOf(operation.answer) },
      ...(conditional && { 304: { description: 'Nothing has changed since the ETag in If-None-Match.' } }),
      ...Object.fromEntries(refusals),
    },
  };
}
