import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSchema, findBreakingChanges, findDangerousChanges } from 'graphql';
import { beforeAll, describe, expect, it } from 'vitest';
import { breaksOf } from './api-report';
import { command, temporaryFolder } from './command';
import { createDatabase } from './database';
import { compileAgainst } from './release';

interface Expectations {
  /** The folders in `test/fixtures` that hold programs which this release runs. */
  programs: string[];
  commands: string[];
  /** Additions to the GraphQL schema that a client could notice. */
  addedToSchema: string[];
  /** TypeScript declarations that read differently today, and accept all that they did. */
  widened: string[];
}

/** An import now warns of each name that it creates. That refuses nothing, and no release gave it. */
function withoutNewWarnings(key: string, value: any) {
  if (key !== 'violations' || !Array.isArray(value)) return value;
  return value.filter(({ code, severity, params }) => !(code === 'FILE' && severity === 'WARNING' && params?.nearest));
}

/** Holds today's build to a release's public interface. `release` gives the folder in which that release was built. */
export function describePromisesOf(
  release: () => string,
  { programs, commands, addedToSchema, widened }: Expectations,
) {
  describe('its public interface', () => {
    const thenAndNow = <T>(file: string, parse: (text: string) => T) =>
      [release(), '.'].map((root) => parse(readFileSync(join(root, file), 'utf8'))) as [T, T];

    it('keeps its GraphQL schema, and the defaults of its arguments', () => {
      const schemas = thenAndNow('api/schema.graphql', buildSchema);
      expect(findBreakingChanges(...schemas)).toEqual([]);
      const changes = findDangerousChanges(...schemas).filter(({ type }) => !type.startsWith('OPTIONAL_'));
      expect(changes.map(({ description }) => description).sort()).toEqual(addedToSchema);
    });

    it('keeps its TypeScript declarations, apart from those that were widened', () => {
      const breaks = breaksOf(...thenAndNow('api/typescript.txt', (text) => text.split('\n')));
      const subjects = breaks.map((line) => /^[\w ]+: (\w+\. (static )?\w+|\w+|.*)/.exec(line)![0]);
      expect(subjects).toEqual(widened);
    });

    it('keeps its entries, its command and its versions of Node and of its peers, and requires no other peer', () => {
      const [then, now] = thenAndNow<any>('package.json', JSON.parse);
      const { type, exports, typesVersions, bin, engines, peerDependencies } = then;
      expect(now).toMatchObject({ type, exports, typesVersions, bin, engines, peerDependencies });
      const required = (manifest: any) =>
        Object.keys(manifest.peerDependencies).filter((name) => !manifest.peerDependenciesMeta[name]?.optional);
      expect(required(then)).toEqual(expect.arrayContaining(required(now)));
    });

    it.each(commands)('keeps the arguments and flags of %s', async (name) => {
      const cwd = temporaryFolder();
      const usage = async (main?: string) =>
        (await command([name, '--help'], { cwd, main })).stdout.match(/^Usage: .*|^ {2}-.*?(?= {2})/gm);
      const [then, now] = await Promise.all([usage(join(release(), 'dist/cli/main.js')), usage()]);
      expect(now).toEqual(expect.arrayContaining(then!));
    });
  });

  describe('programs that were written against it', () => {
    let builds: ReturnType<typeof compileAgainst>[];
    beforeAll(() => {
      builds = [release(), '.'].map((root) => compileAgainst(root, release(), programs));
    }, 300_000);

    it('compile against both builds', () => {
      expect(builds.map(({ problems }) => problems)).toEqual([[], []]);
    });

    it('get the same answers from both builds, where an object may have more keys', async () => {
      const [then, now] = await Promise.all(
        builds.map(async ({ folder }) => {
          const args = [await createDatabase(), resolve('test/fixtures/media/blue.gif')];
          const { stdout, stderr, status } = await command(args, { cwd: folder, main: join(folder, 'calls.mjs') });
          expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
          return JSON.parse(stdout, withoutNewWarnings);
        }),
      );
      expect(then).toMatchObject({ set: { applied: true }, upload: { status: 201 }, nobody: { status: 401 } });
      expect(JSON.stringify(then)).not.toMatch(/GRAPHQL_(PARSE|VALIDATION)_FAILED|TypeError/);
      for (const title of Object.keys(then))
        expect.soft({ [title]: now[title] }).toMatchObject({ [title]: then[title] });
    });
  });
}
