import { GraphQLSchemaHost } from '@nestjs/graphql';
import request from 'supertest';
import ts from 'typescript';
import { expect, it } from 'vitest';
import type { Operation } from '../../src/contract/operation';
import { OPERATIONS } from '../../src/contract/operations';
import { examples, startHost } from '../support/host';

it('serves every operation of the contract', async () => {
  const { app, url } = await startHost({ options: { rest: true }, imports: examples() });
  const { paths } = (await request(url).get('/settings/api/openapi.json').expect(200)).body;
  const served = Object.values<object>(paths).flatMap((item) => Object.values(item).map((route) => route.operationId));
  expect(new Set(served)).toEqual(new Set(Object.keys(OPERATIONS)));

  const { schema } = app.get(GraphQLSchemaHost);
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  expect(roots.flatMap((root) => Object.keys(root!.getFields()))).toEqual(
    expect.arrayContaining(Object.values<Operation>(OPERATIONS).flatMap(({ graphql }) => graphql?.field ?? [])),
  );
});

it('does not compile a resolver or a handler that disagrees with the contract', () => {
  const file = 'test/fixtures/contract-types.ts';
  const options = { module: ts.ModuleKind.NodeNext, strict: true, skipLibCheck: true, experimentalDecorators: true };
  const program = ts.createProgram([file], options);
  const problems = program.getSemanticDiagnostics(program.getSourceFile(file));
  expect(problems.map(({ messageText, start }) => [start, ts.flattenDiagnosticMessageText(messageText, ' ')])).toEqual(
    [],
  );
});
