import { own } from '../../../rules/objects';
import { DOMAIN, GLOBAL, type Level, PARTNER, USER } from '../../model/level';
import { type LevelInput, requestedLevel } from '../../model/requested-level';
import { type HttpRequest, searchOf } from '../http/platform';
import { badRequest, quoted } from './bad-request';
import type { JsonSchema } from './openapi/json-schema';
import type { Operation } from './openapi/operations';

export type Query = Record<string, unknown>;

/** Each parameter in its type. An unknown one is refused: a misspelt `dryRun` or level would turn a request into another. */
export function readQuery(
  request: HttpRequest,
  { query: known = {}, requiredQuery = [], openQuery }: Operation,
): Query {
  const query: Query = {};
  if (!request.url.includes('?') && requiredQuery.length === 0) return query;
  for (const [name, text] of searchOf(request)) {
    const schema = own(known, name);
    if (!schema) {
      if (openQuery) continue;
      const names = Object.keys(known).join(', ');
      throw badRequest(`The query has the unknown parameter ${quoted(name)}. This route takes ${names || 'none'}.`);
    }
    if (schema.type === 'array') {
      // A name may hold a comma itself, so the whole counts as one too. Names that do not exist match nothing.
      query[name] = [...((query[name] as string[] | undefined) ?? []), text, ...text.split(',')];
    } else if (name in query) {
      throw badRequest(`The query has "${name}" twice. Keep one.`);
    } else {
      query[name] = valueOf(name, text, schema);
    }
  }
  const missing = requiredQuery.find((name) => !(name in query));
  if (missing) throw badRequest(`The query needs the parameter "${missing}".`);
  return query;
}

function valueOf(name: string, text: string, schema: JsonSchema): unknown {
  if (schema.type === 'integer') {
    if (/^-?\d{1,15}$/.test(text)) return Number(text);
    throw badRequest(`"${name}" must be a whole number, not ${quoted(text)}.`);
  }
  const choices = schema.type === 'boolean' ? ['true', 'false'] : schema.enum;
  if (!choices) return text;
  const choice = choices.find((candidate) => candidate?.toLowerCase() === text.toLowerCase());
  if (choice === undefined) throw badRequest(`"${name}" must be ${choices.join(' or ')}, not ${quoted(text)}.`);
  return schema.type === 'boolean' ? choice === 'true' : choice;
}

/** The level that `kind` and `id` name, if they do. */
export function levelIn({ kind, id }: Query, partnerId?: string): Level | undefined {
  if (kind === undefined && id === undefined) return requestedLevel(partnerId);
  const builtIn = [GLOBAL, DOMAIN, PARTNER, USER].find(
    (known) => known === (kind as string | undefined)?.toLowerCase(),
  );
  if (kind === undefined || (builtIn === PARTNER && id === undefined)) {
    throw badRequest('Name a level with both, as in ?kind=partner&id=globex.');
  }
  return requestedLevel(partnerId, { kind: builtIn ?? kind, id } as LevelInput);
}
