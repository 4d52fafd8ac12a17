// Bundles the page with Lit inside, so that a host installs nothing for it.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { build } from 'vite';

/** The minifier leaves template literals as they are. The markup needs no indentation, and no line break before a tag's `>`. */
const withoutIndentation = {
  name: 'without-indentation',
  enforce: 'pre',
  transform: (code, id) =>
    /src\/ui\/.*\.ts$/.test(id) ? code.replaceAll(/\n +/g, '\n').replaceAll('\n>', '>') : undefined,
};

await build({
  plugins: [withoutIndentation],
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
