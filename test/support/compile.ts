import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { examplesOf } from './docs';

/** Writes each TypeScript example of the manual at `root` into the folder, as a module. Gives their paths. */
export function writeExamples(folder: string, root = '.') {
  return examplesOf('ts', root).map(({ id, code }) => {
    const file = join(folder, `${id}.mts`);
    writeFileSync(file, `${code}export {};\n`);
    return file;
  });
}

/** Checks the files in strict mode, as a host's compiler would. */
export function compile(files: string[]) {
  const program = ts.createProgram(files, {
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    types: ['node'],
    strict: true,
    experimentalDecorators: true,
    skipLibCheck: true,
  });
  const problems = ts
    .getPreEmitDiagnostics(program)
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
  return { program, problems };
}
