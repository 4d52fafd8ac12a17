import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import ts from 'typescript';
import { minifySync } from 'vite';
import { expect, it } from 'vitest';
import { OPERATIONS } from '../../src/contract/operations';

it.each([
  ['commonjs', "const entry = require('nestjs-setting-base/client');"],
  ['module', "import * as entry from 'nestjs-setting-base/client';"],
])('loads as %s, with a method for each operation', (type, line) => {
  const code = `${line} console.log(JSON.stringify([typeof entry.SettingClientError, Object.keys(entry.createSettingClient({ url: '' }))]))`;
  const output = execFileSync(process.execPath, [`--input-type=${type}`, '-e', code], { encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual(['function', Object.keys(OPERATIONS)]);
});

it('imports nothing, and takes under 5 kB when it is minified and gzipped', () => {
  for (const name of ['index.js', 'index.mjs']) {
    const code = readFileSync(`dist/client/${name}`, 'utf8');
    expect(ts.preProcessFile(code, true, true).importedFiles).toEqual([]);
    expect(gzipSync(minifySync(name, code).code).length).toBeLessThan(5000);
  }
});

it.each(['client/index.js', 'client/index.mjs', 'ui/index.mjs'])("has none of the contract's prose in %s", (path) => {
  expect(readFileSync(`dist/${path}`, 'utf8').includes(OPERATIONS.listValues.summary)).toBe(false);
});

it.each([
  ['a front end', { lib: ['lib.es2020.d.ts', 'lib.dom.d.ts'], types: [], module: ts.ModuleKind.Preserve }],
  ['Node', { lib: ['lib.es2023.d.ts'], types: ['node'], module: ts.ModuleKind.NodeNext }],
])('passes the type tests in %s, with every declaration of its own checked', (_, options) => {
  const program = ts.createProgram(['test/fixtures/client-types.mts'], { ...options, strict: true });
  const own = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('node_modules'));
  const problems = own
    .flatMap((file) => program.getSemanticDiagnostics(file))
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
  expect(problems).toEqual([]);
  const imported = own.flatMap(({ text }) => ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName));
  expect(imported.filter((name) => !name.startsWith('.'))).toEqual(['nestjs-setting-base/client']);
});
