import { Inject, Injectable } from '@nestjs/common';
import type { HISTORY_OPERATIONS } from '../../../contract/features/history';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { Answer, Call } from '../../transport/call';
import type { RestHandlersFor } from '../../transport/feature';
import { History } from './history';

@Injectable()
export class HistoryRestHandlers implements RestHandlersFor<typeof HISTORY_OPERATIONS> {
  constructor(
    @Inject(History) private readonly history: History,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  listHistory({ caller, level, input }: Call<'listHistory'>): Promise<Answer<'listHistory'>> {
    return this.history.page(caller, { ...input, level });
  }

  revert({ caller, level, room, input }: Call<'revert'>): Promise<Answer<'revert'>> {
    const { toRevision, names, dryRun, comment } = input;
    return this.history.revert({ toRevision, names, level, room }, this.registry, caller, { dryRun, comment });
  }
}
