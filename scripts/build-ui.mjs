// Bundles what runs in a browser: the client, and the page with Lit inside, so that a host installs nothing for it.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import ts from 'typescript';
import { build, minifySync, runnerImport } from 'vite';

/** The minifier leaves template literals as they are. The markup needs no indentation, and no line break before a tag's `>`. */
const withoutIndentation = {
  name: 'without-indentation',
  enforce: 'pre',
  transform: (code, id) =>
    /src\/ui\/.*\.ts$/.test(id) ? code.replaceAll(/\n +/g, '\n').replaceAll('\n>', '>') : undefined,
};

/** Runs each `*.inlined.ts` now, and bundles only the values that it exports. What it imports stays out of the bundle. */
const inlineValues = {
  name: 'inline-values',
  async load(id) {
    if (!id.endsWith('.inlined.ts')) return undefined;
    const { module } = await runnerImport(id);
    return Object.entries(module)
      .map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};`)
      .join('\n');
  },
};

/**
 * The parser of regular expressions has some 200 long property names, such as `consumeAlternative`, and never computes one of them.
 * Shortening them saves 1 kB after gzip. The bundler cannot do that itself in a build with several chunks.
 */
const shortenParserNames = {
  name: 'shorten-parser-names',
  generateBundle(_, { 'index.mjs': chunk }) {
    const parser = readFileSync(createRequire(import.meta.url).resolve('@eslint-community/regexpp'), 'utf8');
    const names = new Set(parser.match(/(?<=\.)((consume|eat|on|visit)[A-Z]|_[a-z])\w*/g));
    const { code, errors } = minifySync(chunk.fileName, chunk.code, {
      module: true,
      mangleProps: { include: new RegExp(`^(${[...names].join('|')})$`) },
      codegen: { legalComments: 'inline' },
    });
    if (errors.length > 0) this.error(errors[0].message);
    chunk.code = code;
  },
};

// The bundle takes the place of the compiler's files, which would import the contract. The declarations stay.
for (const name of readdirSync('dist/client')) if (name.endsWith('.js')) rmSync(`dist/client/${name}`);
await build({
  plugins: [inlineValues],
  configFile: false,
  logLevel: 'warn',
  build: {
    outDir: 'dist/client',
    emptyOutDir: false,
    target: 'es2022',
    minify: false,
    lib: { entry: 'src/client/index.ts', fileName: 'index', formats: ['es', 'cjs'] },
  },
});

// For an inferred type, the compiler imports from the nearest file that exports it. In the whole program that is the package's main entry,
// whose types need Nest's and Node's. So the contract's declarations are made again, from a program that has only the client.
const { options } = ts.getParsedCommandLineOfConfigFile('src/ui/tsconfig.json', { emitDeclarationOnly: true }, ts.sys);
const program = ts.createProgram(['src/client/index.ts'], options);
for (const file of program.getSourceFiles()) if (file.fileName.includes('src/contract/')) program.emit(file);

await build({
  plugins: [inlineValues, withoutIndentation, shortenParserNames],
  // The ES modules of validator are smaller than its CommonJS files, which the server needs.
  resolve: { alias: { 'validator/lib': 'validator/es/lib' } },
  configFile: false,
  logLevel: 'warn',
  build: {
    outDir: 'dist/ui',
    license: { fileName: 'LICENSES.md' },
    target: 'es2022',
    // Older targets would have light-dark() rewritten into something that ignores a host's color-scheme.
    cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
    lib: { entry: { index: 'src/ui/index.mts', page: 'src/ui/page.ts' }, formats: ['es'] },
    rolldownOptions: {
      output: { entryFileNames: '[name].mjs', chunkFileNames: '[name].mjs', minify: true, comments: { legal: true } },
    },
  },
});
copyFileSync('src/ui/styles/page.css', 'dist/ui/page.css');
copyFileSync('src/ui/icon.svg', 'dist/ui/icon.svg');

// Only these two files are public. Their declarations need none of Lit's types.
for (const [fileName, declaration] of [
  ['index.mts', 'index.d.mts'],
  ['types.ts', 'types.d.ts'],
]) {
  writeFileSync(
    `dist/ui/${declaration}`,
    ts.transpileDeclaration(readFileSync(`src/ui/${fileName}`, 'utf8'), { fileName }).outputText,
  );
}
