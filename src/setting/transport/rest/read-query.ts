import { requiredNames, type Shape } from '../../../contract/shape';
import { own } from '../../../rules/objects';
import { DOMAIN, GLOBAL, type Level, PARTNER, USER } from '../../model/level';
import { type LevelInput, requestedLevel } from '../../model/requested-level';
import { type HttpRequest, parseQuery } from '../http/platform';
import { badRequest, quoted } from './bad-request';
import type { RestRoute } from './rest-route';

export type Query = Record<string, unknown>;

/** Reads each parameter as its type. It refuses an unknown parameter, as a misspelt `dryRun` or level would change what the request does. */
export function readQuery(request: HttpRequest, { inQuery: known, openQuery }: RestRoute): Query {
  const query: Query = {};
  for (const [name, text] of request.url.includes('?') ? parseQuery(request) : []) {
    const shape = own(known, name);
    if (!shape) {
      if (openQuery) continue;
      const names = Object.keys(known).join(', ');
      throw badRequest(`The query has the unknown parameter ${quoted(name)}. This route takes ${names || 'none'}.`);
    }
    if (shape.items) {
      // A name may hold a comma itself, so the whole text counts as a name too. Names that do not exist match nothing.
      ((query[name] ??= []) as string[]).push(...new Set([text, ...text.split(',')]));
    } else if (name in query) {
      throw badRequest(`The query has "${name}" twice. Keep one.`);
    } else {
      query[name] = readParameter(name, text, shape);
    }
  }
  const missing = requiredNames(known).find((name) => !(name in query));
  if (missing) throw badRequest(`The query needs the parameter "${missing}".`);
  return query;
}

function readParameter(name: string, text: string, shape: Shape): unknown {
  if (shape.type === 'integer') {
    if (/^-?\d{1,15}$/.test(text)) return Number(text);
    throw badRequest(`"${name}" must be a whole number, not ${quoted(text)}.`);
  }
  const choices = shape.type === 'flag' ? ['true', 'false'] : shape.choices;
  if (!choices) return text;
  const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
  if (choice === undefined) throw badRequest(`"${name}" must be ${choices.join(' or ')}, not ${quoted(text)}.`);
  return shape.type === 'flag' ? choice === 'true' : choice;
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
