import type { Type } from '@nestjs/common';
import { Startup } from '../support/startup';
import { ChoreWriter } from './chores/chore-writer';
import { DomainWork } from './chores/domain-work';
import { ChangeFeed } from './read/change-feed';
import { EffectiveValues } from './read/effective-values';
import { LevelDirectory } from './read/level-directory';
import { NameCache } from './read/name-cache';
import { StateCache } from './read/state-cache';
import { StateLoader } from './read/state-loader';
import { ValidatorScope } from './read/validator-scope';
import { Database } from './store/database';
import { GlobalValidator } from './write/global/global-validator';
import { Transactions } from './write/lock/transactions';
import { WritePlanner } from './write/plan/write-planner';
import { AfterCommit } from './write/publish/after-commit';
import { HostCommits } from './write/publish/host-commits';
import { WriteQueue } from './write/queue/write-queue';
import { SettingWriter } from './write/setting-writer';
import { DatabaseRules } from './write/validate/database-rules';
import { WriteValidator } from './write/validate/write-validator';

export const ENGINE_PROVIDERS: Type[] = [
  [Startup, Database],
  [NameCache, StateLoader, StateCache, ChangeFeed, LevelDirectory, EffectiveValues, ValidatorScope],
  [WriteQueue, Transactions, WritePlanner, DatabaseRules, WriteValidator, GlobalValidator, SettingWriter],
  [HostCommits, AfterCommit],
  [DomainWork, ChoreWriter],
].flat();
