// Puts file-type into the package as CommonJS. src/setting/support/file-type.ts says why.
import { build } from 'vite';

await build({
  configFile: false,
  logLevel: 'warn',
  ssr: { noExternal: true },
  build: {
    ssr: 'src/setting/support/file-type.ts',
    outDir: 'dist/setting/support',
    emptyOutDir: false,
    license: { fileName: 'LICENSES.md' },
    target: 'node20',
    rolldownOptions: { output: { format: 'cjs', entryFileNames: 'file-type.js' } },
  },
});
