import { GraphQLSchemaHost } from '@nestjs/graphql';
import { parse, validate } from 'graphql';
import ts from 'typescript';
import { beforeAll, expect, it } from 'vitest';
import { createSettingClient } from '../../src/client';
import { createGraphqlClient, toGraphqlRequest } from '../../src/ui/state/api/graphql';
import { GRAPHQL_CALLS } from '../../src/ui/state/api/graphql.inlined';
import type { Host } from '../support/host';
import { startLevelled } from '../support/levels';

let host: Host;
beforeAll(async () => {
  host = await startLevelled();
});

it.each(Object.entries(GRAPHQL_CALLS))('makes a valid document for %s, with all of its arguments', (_, call) => {
  const { query } = toGraphqlRequest(call, call.types) as { query: string };
  expect(validate(host.app.get(GraphQLSchemaHost).schema, parse(query))).toEqual([]);
  expect(query).not.toMatch(/typedValue|email/);
});

it('answers with a part of what the REST client answers, in the same form', async () => {
  const { url, headers } = host.client();
  const rest = createSettingClient({ url: `${url}/settings/api`, headers });
  const graphql = createGraphqlClient({ url: `${url}/graphql`, headers });
  await graphql.applyChanges({ changes: [{ name: 'high', value: '9' }] });

  for (const method of ['listValues', 'listMyValues', 'getRevision', 'getContext', 'listHistory'] as const)
    expect(await rest[method]()).toMatchObject(await graphql[method]());
  expect(await graphql.getRevision()).toEqual({ revision: 1 });
  for (const client of [rest, graphql]) {
    expect(await (await client.exportFile({ format: 'CSV' })).text()).toContain('high,9');
    expect(await (await client.exportFile({ format: 'XLSX' })).text()).toMatch(/^PK/);
    await expect(client.applyChanges({ changes: [{ name: 'low', value: '10' }] })).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      violations: [{ code: 'LTE' }],
    });
  }
});

it('has types that refuse what one of the APIs lacks', () => {
  const options = { strict: true, types: [], module: ts.ModuleKind.Preserve };
  const program = ts.createProgram(['test/fixtures/page-types.ts'], options);
  const problems = program.getSemanticDiagnostics(program.getSourceFile('test/fixtures/page-types.ts'));
  expect(problems.map(({ messageText }) => messageText)).toEqual([]);
});
