import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { parse, validate } from 'graphql';
import { expect, it } from 'vitest';
import { compile, writeExamples } from '../support/compile';
import { examplesOf, PAGES } from '../support/docs';
import { examples, startHost } from '../support/host';

it('compiles every TypeScript example, and the type tests, against the built package', () => {
  const folder = resolve('test/.scratch/docs');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const { problems } = compile([
    ...writeExamples(folder),
    'test/fixtures/docs-context.d.ts',
    'test/fixtures/types.mts',
  ]);
  expect(problems).toEqual([]);
});

it('validates every GraphQL example against the schema', async () => {
  const { schema } = (await startHost()).app.get(GraphQLSchemaHost);
  expect(
    examplesOf('graphql').flatMap(({ id, code }) =>
      validate(schema, parse(code)).map(({ message }) => `${id}: ${message}`),
    ),
  ).toEqual([]);
});

it('imports every CSV example', async () => {
  const client = (await startHost({ imports: examples() })).client();
  for (const { code } of examplesOf('csv')) await client.import('example.csv', code);
  expect([await client.value('batch-picking-limit', 'globex'), await client.value('pallet-prefix')]).toEqual([
    '50',
    '=P',
  ]);
});

it('has every HTTP example accepted', async () => {
  const { url, headers } = (await startHost({ options: { rest: true }, imports: examples() })).client();
  for (const { code } of examplesOf('http')) {
    const [, method, path, type, body] = /^(\w+) (\S+)\nContent-Type: (.*)\n\n([^]*)/.exec(code)!;
    const response = await fetch(url + path, { method, headers: { ...headers, 'content-type': type! }, body });
    expect(await response.json()).toMatchObject({ applied: true });
  }
});

it.each(['docs/architecture.md', 'CONTRIBUTING.md'])('names only files and folders that exist in %s', (page) => {
  const named = Array.from(readFileSync(page, 'utf8').matchAll(/`([\w./-]+(?:\.ts|\w\/))`/g), ([, path]) => path!);
  expect(named.length).toBeGreaterThan(15);
  expect(named.filter((path) => !existsSync(path) && !existsSync(join('src/setting', path)))).toEqual([]);
});

it.each([...PAGES, 'CONTRIBUTING.md'])('has no broken link in %s', (page) => {
  const broken = Array.from(readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)).filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(target)) return true;
      const headings = anchor ? readFileSync(target, 'utf8').match(/^#+ .*/gm)! : [];
      return (
        anchor &&
        !headings.some(
          (heading) =>
            heading
              .replaceAll(/^#+ |[^\w -]/g, '')
              .replaceAll(' ', '-')
              .toLowerCase() === anchor,
        )
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
