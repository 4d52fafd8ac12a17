import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { DynamicModule, Type } from '@nestjs/common';
import { Option } from 'commander';
import { messageOf } from '../../setting/support/log';
import { reserveStandardOutput } from '../standard-output';
import { keepHostSchema } from './keep-schema';

export const moduleOption = (): Option =>
  new Option(
    '--module <file>',
    "a host's compiled root module, such as dist/app.module.js, with its database and validators",
  );

/**
 * Loads the host's module for any command but `serve`. Loading runs the host's code, so standard output and the schema are protected first.
 * @param changesNothing - The command is a dry run, or only reads.
 */
export function loadHostForCommand(file: string, changesNothing: boolean): Promise<Type | DynamicModule> {
  reserveStandardOutput();
  if (changesNothing) keepHostSchema();
  return loadHostModule(file);
}

/** Takes `AppModule`, else the default export, else the only module that the file exports. */
export async function loadHostModule(file: string): Promise<Type | DynamicModule> {
  if (!existsSync(file)) throw new Error(`--module: there is no file ${file}. Build the application first.`);
  if (/\.[cm]?ts$/.test(file)) throw new Error(`--module: give the compiled .js file, not ${file}.`);
  let namespace: Record<string, unknown>;
  try {
    namespace = (await import(pathToFileURL(resolve(file)).href)) as Record<string, unknown>;
  } catch (cause) {
    throw new Error(`--module: ${file} could not be loaded: ${messageOf(cause)}`, { cause });
  }

  // For a CommonJS file, the default export is its `module.exports`.
  const exported = isModule(namespace.default) ? namespace : { ...namespace, ...(namespace.default as object) };
  const modules = [...new Set(Object.values(exported).filter(isModule))];
  const root = [exported.AppModule, exported.default].find(isModule) ?? (modules.length === 1 ? modules[0] : undefined);
  if (!root) throw new Error(`--module: ${file} must export its root module as AppModule or as the default.`);
  return root;
}

function isModule(value: unknown): value is Type | DynamicModule {
  if (typeof value === 'function') return Reflect.hasMetadata('imports', value);
  return typeof (value as DynamicModule | null | undefined)?.module === 'function';
}
