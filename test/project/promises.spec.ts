import { readdirSync, readFileSync } from 'node:fs';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { buildSchema, findBreakingChanges, lexicographicSortSchema, printSchema } from 'graphql';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { apiReport, breaksOf } from '../support/api-report';
import { contractReport } from '../support/contract-report';
import { startHost } from '../support/host';

// `npx vitest run promises -u` records an addition. It cannot record a break, as that check comes first.

it('keeps all of the committed GraphQL schema', async () => {
  const { schema } = (await startHost()).app.get(GraphQLSchemaHost);
  expect(findBreakingChanges(buildSchema(readFileSync('api/schema.graphql', 'utf8')), schema)).toEqual([]);
  await expect(`${printSchema(lexicographicSortSchema(schema))}\n`).toMatchFileSnapshot('../../api/schema.graphql');
});

it('keeps all of the committed TypeScript API', async () => {
  const present = apiReport();
  expect(breaksOf(readFileSync('api/typescript.txt', 'utf8').split('\n').filter(Boolean), present)).toEqual([]);
  await expect(`${present.join('\n')}\n`).toMatchFileSnapshot('../../api/typescript.txt');
});

it('keeps all of the committed REST routes, which are also the methods of the client', async () => {
  const present = contractReport();
  expect(breaksOf(readFileSync('api/rest.txt', 'utf8').split('\n').filter(Boolean), present)).toEqual([]);
  await expect(`${present.join('\n')}\n`).toMatchFileSnapshot('../../api/rest.txt');
});

it('ships declarations that import only packages which bring their own types', () => {
  const imported = readdirSync('dist', { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.d\.m?ts$/.test(name))
    .flatMap((name) => ts.preProcessFile(readFileSync(`dist/${name}`, 'utf8')).importedFiles)
    .map(({ fileName }) => fileName)
    .filter((name) => !/^(\.|node:)/.test(name));
  expect(new Set(imported)).toEqual(new Set(['@nestjs/common', '@standard-schema/spec', 'rxjs', 'typeorm']));
});

it('takes a changed signature or a new required option for a break, and an optional one for none', () => {
  const released = ['Options: interface', 'Service. get(name: string): string;'];
  const present = ['Options: interface', 'Options. a?: 1;', 'Options. b: 1;', 'Service. get(name: number): string;'];
  expect(breaksOf(released, present)).toEqual([
    'gone: Service. get(name: string): string;',
    'now required: Options. b: 1;',
  ]);
});
