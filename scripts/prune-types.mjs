// Removes the declaration files that no entry of the package leads to. Users cannot import them, and need not download them.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const entries = Object.values(JSON.parse(readFileSync('package.json', 'utf8')).exports).flatMap(
  ({ types }) => types ?? [],
);
const needed = new Set(entries.map((entry) => resolve(entry)));
for (const file of needed) {
  for (const { fileName } of ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter((it) => it.fileName.startsWith('.'))) {
    const { resolvedModule } = ts.resolveModuleName(
      fileName,
      file,
      { moduleResolution: ts.ModuleResolutionKind.Bundler },
      ts.sys,
    );
    needed.add(resolve(resolvedModule.resolvedFileName));
  }
}
for (const file of readdirSync('dist', { recursive: true }).map((name) => resolve('dist', name))) {
  if (file.endsWith('.d.ts') && !needed.has(file)) rmSync(file);
}
