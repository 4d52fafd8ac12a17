import { readFileSync } from 'node:fs';
import { buildSchema, getNamedType, type GraphQLOutputType, isObjectType } from 'graphql';
import { expect } from 'vitest';
import type { Client } from './client';
import { RestClient } from './rest';
import { subscribe } from './socket';

export const SCHEMA = buildSchema(readFileSync('api/schema.graphql', 'utf8'));

/** What both APIs offer, under GraphQL's names and with its arguments. */
export interface Api {
  ask(this: void, operation: keyof typeof OVER_REST, args?: Record<string, any>): Promise<any>;
  /** Resolves when the caller hears of changes. `writer` may be used to find that out. */
  changes(writer: Client, names?: string[]): Promise<any[]>;
}

function everyField(type: GraphQLOutputType): string {
  const named = getNamedType(type);
  if (!isObjectType(named)) return '';
  return `{ ${Object.values(named.getFields())
    .map((field) => `${field.name} ${everyField(field.type)}`)
    .join(' ')} }`;
}

/** It asks for every field of the answer, so that one which REST lacks shows as a difference. */
function overGraphql(client: Client): Api {
  return {
    ask(operation, args = {}) {
      const query = SCHEMA.getQueryType()!.getFields()[operation];
      const field = query ?? SCHEMA.getMutationType()!.getFields()[operation]!;
      const list = (entry: (name: string, type: string) => string) =>
        field.args.length > 0 ? `(${field.args.map(({ name, type }) => entry(name, String(type))).join()})` : '';
      const call = `${operation}${list((name) => `${name}: $${name}`)} ${everyField(field.type)}`;
      return client.ask(
        `${query ? 'query' : 'mutation'} ${list((name, type) => `$${name}: ${type}`)} { ${call} }`,
        args,
      );
    },
    async changes(writer, names) {
      const only = names ? `(names: ${JSON.stringify([...names, 'ping'])})` : '';
      const { events } = subscribe(client, `subscription { settingsChanged${only} { revision names } }`);
      // The protocol does not confirm a subscription.
      let revision = 0;
      await expect
        .poll(async () => (({ revision } = await writer.set('ping', `${Math.random()}`)), events.length))
        .not.toBe(0);
      await expect.poll(() => events.at(-1).revision).toBe(revision);
      events.length = 0;
      return events;
    },
  };
}

const levelOf = (partnerDomainId?: string, level: object = {}) =>
  partnerDomainId === undefined ? level : { kind: 'partner', id: partnerDomainId };

const OVER_REST = {
  effectiveSettings: async (rest, { partnerDomainId, names, minRevision, level }) =>
    (await rest.get('/values', { names: names?.join(), minRevision, ...levelOf(partnerDomainId, level) })).items,
  mySettings: async (rest, { names }) => (await rest.get('/mine', { names: names?.join() })).items,
  settingLevels: (rest, query) => rest.get('/levels', query),
  settingOverrides: (rest, query) => rest.get('/overrides', query),
  settingSuggestions: (rest, query) => rest.get('/suggestions', query),
  settingRevision: async (rest, { level }) => (await rest.get('/revision', level)).revision,
  settingContext: (rest) => rest.get('/context'),
  settingPartners: (rest) => rest.get('/partners'),
  settingHistory: (rest, { partnerDomainId, level, ...query }) =>
    rest.get('/history', { ...query, ...levelOf(partnerDomainId, level) }),
  auditSettings: (rest, { level }) => rest.get('/audit', level),
  exportSettings: (rest, { level, ...query }) => rest.get('/export', { ...query, ...level }),
  applySettingChanges: (rest, body) => rest.ask('post', '/changes', body),
  revertSettings: (rest, { partnerDomainId, level, ...body }) =>
    rest.ask('post', '/revert', body, levelOf(partnerDomainId, level)),
  importSettings: (rest, { level, ...body }) => rest.ask('post', '/import', body, level),
} satisfies Record<string, (rest: RestClient, args: any) => Promise<unknown>>;

export const SHARED_OPERATIONS = Object.keys(OVER_REST);

function overRest(client: Client): Api {
  const rest = new RestClient(client);
  return {
    ask: (operation, args = {}) => (OVER_REST[operation] as any)(rest, args),
    changes: async (_, names) => (await rest.events(names ? `?names=${names.join()}` : '')).events,
  };
}

export const APIS = { GraphQL: overGraphql, REST: overRest };
