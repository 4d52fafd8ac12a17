import { expect, it } from 'vitest';
import { type Operation, placeOfField } from '../../../src/contract/operation';
import { OPERATIONS } from '../../../src/contract/operations';
import type { Shape } from '../../../src/contract/shape';

// These are the mistakes in an entry of the contract that the compiler cannot see.

const operations = Object.entries<Operation>(OPERATIONS);
const idsWhere = (isWrong: (operation: Operation) => unknown) =>
  operations.filter(([, operation]) => isWrong(operation)).map(([id]) => id);
const inQuery = (operation: Operation) =>
  Object.keys(operation.input).filter((name) => name !== 'level' && placeOfField(operation, name) === 'query');

it('gives a POST or a PUT a `body`, so that its fields do not travel in the query', () => {
  const sendsJson = ({ method, underMediaPath }: Operation) => ['POST', 'PUT'].includes(method) && !underMediaPath;
  expect(idsWhere((operation) => sendsJson(operation) && inQuery(operation).length > 0)).toEqual([]);
});

it("has no `kind` or `id` in a query beside the level's own", () => {
  const collides = (operation: Operation) => inQuery(operation).some((name) => name === 'kind' || name === 'id');
  expect(idsWhere((operation) => operation.input.level && collides(operation))).toEqual([]);
});

it('gives each operation in GraphQL a privilege, and each operation a route of its own', () => {
  expect(idsWhere(({ graphql, privilege }) => graphql && !privilege)).toEqual([]);
  const routes = operations.map(([, { method, path, underMediaPath }]) => `${method} ${underMediaPath} ${path}`);
  expect(routes).toEqual([...new Set(routes)]);
});

it('gives no two shapes or bodies the same name', () => {
  const owners = new Map<string, Set<unknown>>();
  const note = (name: string, owner: unknown) => owners.set(name, new Set(owners.get(name)).add(owner));
  function visit({ name, fields, choices, items }: Shape) {
    if (name) note(name, fields ?? choices);
    for (const part of items ? [items] : Object.values(fields ?? {})) visit(part);
  }
  for (const [id, { body, input, answer, fileTypes, graphql }] of operations) {
    if (body) note(body, id);
    const parts = [input, fileTypes, graphql?.input].flatMap((fields) => Object.values(fields ?? {}));
    for (const shape of [answer, graphql?.answer ?? answer, ...parts]) visit(shape);
  }
  expect(owners.size).toBeGreaterThan(20);
  expect([...owners].filter(([, { size }]) => size > 1).map(([name]) => name)).toEqual([]);
});
