import { GraphQLSchemaHost } from '@nestjs/graphql';
import request from 'supertest';
import ts from 'typescript';
import { beforeAll, describe, expect, it } from 'vitest';
import { createSettingClient } from '../../src/client';
import type { Operation } from '../../src/contract/operation';
import { type OperationId, OPERATIONS } from '../../src/contract/operations';
import { type Fields, requiredNames, type Shape } from '../../src/contract/shape';
import { APIS } from '../support/apis';
import { Client, newIdentity } from '../support/client';
import { examples, type Host, startHost } from '../support/host';

const operations = Object.entries<Operation>(OPERATIONS);

/** The least that a request of this shape can hold. */
function sample({ type, choices, fields }: Pick<Shape, 'type' | 'choices' | 'fields'>): any {
  if (fields) return Object.fromEntries(requiredNames(fields).map((name) => [name, sample(fields[name]!)]));
  const byType: Record<string, unknown> = { text: 'label', id: '1', flag: false, list: [], bytes: new Blob(['x']) };
  return choices?.[0] ?? byType[type] ?? 0;
}

it("serves every operation of the contract, and in GraphQL no other but things-factory's", async () => {
  const options = { rest: true, graphql: { thingsFactory: false } };
  const { app, url } = await startHost({ options, imports: examples() });
  const { paths } = (await request(url).get('/settings/api/openapi.json').expect(200)).body;
  const served = Object.values<object>(paths).flatMap((item) => Object.values(item).map((route) => route.operationId));
  expect(new Set(served)).toEqual(new Set(Object.keys(OPERATIONS)));

  const { schema } = app.get(GraphQLSchemaHost);
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  expect(new Set(roots.flatMap((root) => Object.keys(root!.getFields())))).toEqual(
    new Set(operations.flatMap(([, { graphql }]) => graphql?.field ?? [])),
  );
});

describe('every operation that needs a privilege', () => {
  let host: Host;
  beforeAll(async () => {
    host = await startHost({ options: { rest: true }, imports: examples() });
  });

  /** The codes with which REST and GraphQL refuse the operation. */
  async function refusals(id: string, caller: Client, more: object = {}) {
    const operation: Operation = OPERATIONS[id as OperationId];
    const client: any = createSettingClient({ url: `${host.url}/settings/api`, headers: caller.headers });
    const inputFor = (fields: Fields) => ({ ...sample({ type: 'object', fields }), ...more });
    const calls = [() => client[id](inputFor(operation.input))];
    const { field, input = operation.input } = operation.graphql ?? {};
    if (field && !operation.streamed && Object.keys(more).every((name) => name in input))
      calls.push(() => APIS.GraphQL(caller).ask(field as any, inputFor(input)));
    return new Set(
      await Promise.all(
        calls.map((call) =>
          call().then(
            () => 'answered',
            ({ code }: any) => code,
          ),
        ),
      ),
    );
  }

  it.each(operations.filter(([, { privilege }]) => privilege))('%s refuses a caller without it', async (id) => {
    expect(await refusals(id, new Client(host.url, newIdentity(), {}))).toEqual(new Set(['UNAUTHENTICATED']));
    expect(await refusals(id, host.client({ privileges: ['other'] }))).toEqual(new Set(['FORBIDDEN']));
  });

  // The transport lets such a caller in, so it is the feature that must check the level.
  it.each(operations.filter(([, { byLevel, input }]) => byLevel && input.level))(
    "%s refuses another user's level to a caller who has only its own",
    async (id) => {
      const caller = host.client({ privileges: ['setting:own:user'] });
      const more = { level: { kind: 'user', id: 'someone-else' }, ...(id === 'setValue' && { value: '1' }) };
      expect(
        await refusals(id, caller, id === 'applyChanges' ? { ...more, changes: [{ name: 'a', value: '1' }] } : more),
      ).toEqual(new Set(['FORBIDDEN']));
    },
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
