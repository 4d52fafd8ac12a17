import { Inject, Injectable } from '@nestjs/common';
import type { HISTORY_OPERATIONS } from '../../../contract/features/history';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { requestedLevel } from '../../model/requested-level';
import type { Answer, GraphqlCall } from '../../transport/call';
import type { ResolverFor } from '../../transport/feature';
import { History } from './history';

@Injectable()
export class HistoryResolver implements ResolverFor<typeof HISTORY_OPERATIONS> {
  constructor(
    @Inject(History) private readonly history: History,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  listHistory({ caller, input }: GraphqlCall<'listHistory'>): Promise<Answer<'listHistory'>> {
    const level = requestedLevel(input.partnerDomainId || undefined, input.level);
    return this.history.page(caller, { ...input, level });
  }

  revert({ caller, room, input }: GraphqlCall<'revert'>): Promise<Answer<'revert'>> {
    const { toRevision, names, dryRun, comment } = input;
    const level = requestedLevel(input.partnerDomainId, input.level);
    return this.history.revert({ toRevision, names, level, room }, this.registry, caller, { dryRun, comment });
  }
}
