import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../core/options';
import { EffectiveValues } from '../../read/effective-values';
import type { Revision } from '../../store/save-revision';
import type { Basis, TransactionAccess } from '../transaction.types';
import type { Write } from '../write';
import { type Plan, planChanges } from './plan';

export interface WritePlan extends Plan {
  /** The revision that the write makes, if it changes anything. */
  revision: Revision;
}

/** The step that works out, in memory, what a write would do. */
@Injectable()
export class WritePlanner {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  async plan(write: Write, { current, now }: Basis, transaction: TransactionAccess): Promise<WritePlan> {
    const { caller, options, deadline } = write;
    const changes =
      typeof write.changes === 'function'
        ? await deadline.race(write.changes(current, await transaction.session()))
        : write.changes;
    const revision: Revision = {
      domainId: caller.domainId,
      revision: current.revision + 1,
      stamp: randomUUID(),
      at: now,
      writer: caller.signature(),
      comment: options.comment || null,
    };
    const { values, config } = this;
    return { ...planChanges({ write, changes, current, revision, values, undeclared: config.undeclared }), revision };
  }
}
