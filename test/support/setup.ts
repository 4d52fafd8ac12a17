import 'reflect-metadata';
import { TypeMetadataStorage } from '@nestjs/graphql';
import { afterAll, beforeEach } from 'vitest';
import { enterTest, runCleanups } from './cleanup';
import { dropDatabases } from './database';
import { forgetLogs } from './logs';

beforeEach(enterTest);
beforeEach(forgetLogs);
afterAll(async () => {
  await runCleanups();
  await dropDatabases();
});

// Nest keeps GraphQL types for the life of the process, and files share a process. An object type that is not abstract can
// turn up in the schema of whichever file runs next.
afterAll(() => {
  const leaked = TypeMetadataStorage.getObjectTypesMetadata().filter(({ isAbstract }) => !isAbstract);
  if (leaked.length > 0) throw new Error(`Declare with isAbstract: ${leaked.map(({ name }) => name).join(', ')}`);
});
