import { toError } from '../../../client/error';
import { readJson, send } from '../../../client/http';
import type { SettingClientOptions } from '../../../client/types';
import { GRAPHQL_CALLS, type GraphqlCall } from './graphql.inlined';
import type { Operations } from './operations';

export interface GraphqlResult<T = unknown> {
  data?: Record<string, T> | null;
  errors?: { message: string; extensions?: object }[];
}

export function toGraphqlRequest({ keyword, field, types, selection }: GraphqlCall, variables: object): object {
  const names = Object.keys(variables);
  const list = (entry: (name: string) => string): string => (names.length > 0 ? `(${names.map(entry).join()})` : '');
  const call = `${field}${list((name) => `${name}: $${name}`)} ${selection}`;
  return { query: `${keyword} ${list((name) => `$${name}: ${types[name]}`)} { ${call} }`, variables };
}

export async function askGraphql(
  options: SettingClientOptions,
  call: GraphqlCall,
  input: object = {},
  { signal }: { signal?: AbortSignal } = {},
): Promise<unknown> {
  const body = JSON.stringify(toGraphqlRequest(call, input));
  const response = await send(options, { method: 'POST', url: options.url, body }, signal);
  const { data, errors } = ((await readJson(response, signal)) ?? {}) as GraphqlResult;
  if (!data || errors) throw toError(response.status, { ...errors?.[0]?.extensions, message: errors?.[0]?.message });
  return call.answersWith ? { [call.answersWith]: data[call.field] } : data[call.field];
}

/** The client's methods, for a host that serves GraphQL at `options.url`. */
export function createGraphqlClient(options: SettingClientOptions): Operations {
  const methods = Object.entries(GRAPHQL_CALLS).map(([id, call]) => [id, askGraphql.bind(undefined, options, call)]);
  // GraphQL sends a file as text, and a workbook in base64.
  const exportFile: Operations['exportFile'] = async (input, more) => {
    const text = (await askGraphql(options, GRAPHQL_CALLS.exportFile, input, more)) as string;
    return new Blob([input.format === 'XLSX' ? Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)) : text]);
  };
  return { ...Object.fromEntries(methods), exportFile };
}
