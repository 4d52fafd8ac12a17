import 'reflect-metadata';
import { afterAll, beforeEach } from 'vitest';
import { enterTest, runCleanups } from './cleanup';

beforeEach(enterTest);
afterAll(runCleanups);
