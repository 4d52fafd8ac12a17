// The build replaces this file by the values that it exports, so that a browser does not download the whole contract.
import type { Operation } from '../../../contract/operation';
import { type GraphqlOperationId, OPERATIONS } from '../../../contract/operations';
import type { Shape } from '../../../contract/shape';

/** The page does not ask for these fields, so its types lack them too. A name before a dot is that of the enclosing field. */
export const UNUSED_FIELDS = [
  'typedValue',
  'partnerDomainId',
  'applied',
  'names',
  'allowsAnyPartner',
  'user.email',
  'user.description',
  'definition.name',
  'definition.type',
  'definition.partnerOverride',
] as const;

export interface GraphqlCall {
  keyword: 'query' | 'mutation' | 'subscription';
  field: string;
  /** The type of each argument. */
  types: Record<string, string>;
  selection: string;
  /** If GraphQL answers with only one field of what REST answers, this is that field. */
  answersWith?: string;
}

const SCALARS: Record<string, string> = {
  text: 'String',
  id: 'ID',
  integer: 'Int',
  number: 'Float',
  flag: 'Boolean',
  time: 'Timestamp',
  json: 'SettingJson',
};

function typeName({ type, name, items, nullable }: Shape): string {
  return `${items ? `[${typeName(items)}]` : (name ?? SCALARS[type])}${nullable ? '' : '!'}`;
}

function select({ items, fields }: Shape, parent = ''): string {
  if (!fields) return items ? select(items, parent) : '';
  const used = Object.entries(fields).filter(
    ([name]) => !UNUSED_FIELDS.some((unused) => unused === name || unused === `${parent}.${name}`),
  );
  return `{${used.map(([name, shape]) => name + select(shape, name)).join(' ')}}`;
}

function toCall({ method, streamed, input, answer, graphql }: Operation): GraphqlCall | undefined {
  if (!graphql) return undefined;
  const shared = Object.entries(graphql.input ?? input).filter(([name]) => name in input);
  return {
    keyword: streamed ? 'subscription' : method === 'GET' ? 'query' : 'mutation',
    field: graphql.field,
    types: Object.fromEntries(shared.map(([name, shape]) => [name, typeName(shape)])),
    selection: select(graphql.answer ?? answer),
    answersWith: Object.entries(answer.fields ?? {}).find(([, { type }]) => type === graphql.answer?.type)?.[0],
  };
}

export const GRAPHQL_CALLS = Object.fromEntries(
  Object.entries(OPERATIONS)
    .map(([id, operation]) => [id, toCall(operation)])
    .filter(([, call]) => call),
) as Record<GraphqlOperationId, GraphqlCall>;
