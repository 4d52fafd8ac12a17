import { Inject, type Type } from '@nestjs/common';
import { Args, Query } from '@nestjs/graphql';
import { QUERY } from '../../../contract/privileges';
import { LevelDirectory } from '../../engine/read/level-directory';
import type { Filter, Sorting } from '../../engine/store/list-conditions';
import type { ListRequest } from '../../engine/store/list-rows';
import type { Caller } from '../../model/caller';
import { PARTNER } from '../../model/level';
import { requestedLevel } from '../../model/requested-level';
import type { Room } from '../../support/claim';
import { Pace } from '../../support/pace';
import { CurrentCaller, Needs } from '../../transport/graphql/access.guard';
import { RequestRoom } from '../../transport/graphql/own-arguments';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { Answers, type OverrideAnswer, type SettingAnswer } from './answers';
import type { SettingModels } from './models';
import type { ObjectRef, PrefixedTypes } from './prefixed-types';
import { StoredSettings } from './stored-settings';

export function createStoredQueriesResolver(types: PrefixedTypes, models: SettingModels): Type {
  @SettingResolver()
  @Needs(QUERY)
  class StoredQueriesResolver {
    constructor(
      @Inject(Answers) private readonly answers: Answers,
      @Inject(StoredSettings) private readonly stored: StoredSettings,
      @Inject(LevelDirectory) private readonly directory: LevelDirectory,
    ) {}

    @Query(() => models.Setting, { description: "A stored setting, with the partner's override if it has one." })
    async setting(
      @CurrentCaller() caller: Caller,
      @Args('name', { type: () => String }) name: string,
      @Args('partnerDomainId', { type: () => String, nullable: true }) partnerId?: string | null,
    ): Promise<SettingAnswer> {
      // things-factory clients send an empty id to mean none.
      const level = requestedLevel(partnerId || undefined);
      return this.answers.setting(await this.stored.setting(caller, name, level), caller);
    }

    @Query(() => models.SettingList, { description: 'Stored settings. Defaults are not among them.' })
    async settings(
      @CurrentCaller() caller: Caller,
      @RequestRoom() room: Room,
      @Args('filters', { type: () => [types.Filter], nullable: true }) filters?: Filter[],
      @Args('pagination', { type: () => types.Pagination, nullable: true }) pagination?: ListRequest['pagination'],
      @Args('sortings', { type: () => [types.Sorting], nullable: true }) sortings?: Sorting[],
    ): Promise<{ items: SettingAnswer[]; total: number }> {
      const { items, total } = await this.stored.list(caller, room, 'settings', { filters, pagination, sortings });
      return { items: await new Pace().collect(items, ({ row }) => this.answers.setting(row, caller)), total };
    }

    @Query(() => models.PartnerSetting, { description: "A partner's override." })
    async partnerSetting(
      @CurrentCaller() caller: Caller,
      @Args('name', { type: () => String }) name: string,
      @Args('partnerDomainId', { type: () => String }) partnerId: string,
    ): Promise<OverrideAnswer> {
      return this.answers.override(
        await this.stored.override(caller, name, requestedLevel(partnerId)),
        caller,
        await this.directory.of(caller, [PARTNER]),
      );
    }

    @Query(() => models.PartnerSettingList, { description: "A partner's overrides." })
    async partnerSettings(
      @CurrentCaller() caller: Caller,
      @RequestRoom() room: Room,
      @Args('partnerDomain', { type: () => types.ObjectRef }) partner: ObjectRef,
      @Args('filters', { type: () => [types.Filter], nullable: true }) filters?: Filter[],
      @Args('pagination', { type: () => types.Pagination, nullable: true }) pagination?: ListRequest['pagination'],
      @Args('sortings', { type: () => [types.Sorting], nullable: true }) sortings?: Sorting[],
    ): Promise<{ items: OverrideAnswer[]; total: number }> {
      const { items, total } = await this.stored.list(
        caller,
        room,
        'overrides',
        { filters, pagination, sortings },
        requestedLevel(partner.id),
      );
      const partners = await this.directory.of(caller, [PARTNER]);
      return { items: await new Pace().collect(items, (item) => this.answers.override(item, caller, partners)), total };
    }
  }
  return StoredQueriesResolver;
}
