import { Inject, type Type } from '@nestjs/common';
import { Args, Query } from '@nestjs/graphql';
import {
  FILTER,
  OBJECT_REF,
  type OverrideAnswer,
  PAGINATION,
  PARTNER_SETTING,
  PARTNER_SETTING_LIST,
  SETTING,
  SETTING_LIST,
  type SettingAnswer,
  SORTING,
} from '../../../contract/features/things-factory';
import { QUERY } from '../../../contract/privileges';
import { type InCode, listOf } from '../../../contract/shape';
import { LevelDirectory } from '../../engine/read/level-directory';
import type { Filter, Sorting } from '../../engine/store/list-conditions';
import type { ListRequest } from '../../engine/store/list-rows';
import type { Caller } from '../../model/caller';
import { PARTNER } from '../../model/level';
import { requestedLevel } from '../../model/requested-level';
import type { Room } from '../../support/claim';
import { Pace } from '../../support/pace';
import { CurrentCaller, Needs } from '../../transport/graphql/access.guard';
import type { GraphqlTypes } from '../../transport/graphql/graphql-types';
import { RequestRoom } from '../../transport/graphql/own-arguments';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { Answers } from './answers';
import { StoredSettings } from './stored-settings';

export function createStoredQueriesResolver(types: GraphqlTypes): Type {
  @SettingResolver()
  @Needs(QUERY)
  class StoredQueriesResolver {
    constructor(
      @Inject(Answers) private readonly answers: Answers,
      @Inject(StoredSettings) private readonly stored: StoredSettings,
      @Inject(LevelDirectory) private readonly directory: LevelDirectory,
    ) {}

    @Query(types.of(SETTING), { description: "A stored setting, with the partner's override if it has one." })
    async setting(
      @CurrentCaller() caller: Caller,
      @Args('name', { type: () => String }) name: string,
      @Args('partnerDomainId', { type: () => String, nullable: true }) partnerId?: string | null,
    ): Promise<SettingAnswer> {
      // things-factory clients send an empty id to mean none.
      const level = requestedLevel(partnerId || undefined);
      return this.answers.setting(await this.stored.setting(caller, name, level), caller);
    }

    @Query(types.of(SETTING_LIST), { description: 'Stored settings. Defaults are not among them.' })
    async settings(
      @CurrentCaller() caller: Caller,
      @RequestRoom() room: Room,
      @Args('filters', { type: types.of(listOf(FILTER)), nullable: true }) filters?: Filter[],
      @Args('pagination', { type: types.of(PAGINATION), nullable: true }) pagination?: ListRequest['pagination'],
      @Args('sortings', { type: types.of(listOf(SORTING)), nullable: true }) sortings?: Sorting[],
    ): Promise<InCode<typeof SETTING_LIST>> {
      const { items, total } = await this.stored.list(caller, room, 'settings', { filters, pagination, sortings });
      return { items: await new Pace().collect(items, ({ row }) => this.answers.setting(row, caller)), total };
    }

    @Query(types.of(PARTNER_SETTING), { description: "A partner's override." })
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

    @Query(types.of(PARTNER_SETTING_LIST), { description: "A partner's overrides." })
    async partnerSettings(
      @CurrentCaller() caller: Caller,
      @RequestRoom() room: Room,
      @Args('partnerDomain', { type: types.of(OBJECT_REF) }) partner: InCode<typeof OBJECT_REF>,
      @Args('filters', { type: types.of(listOf(FILTER)), nullable: true }) filters?: Filter[],
      @Args('pagination', { type: types.of(PAGINATION), nullable: true }) pagination?: ListRequest['pagination'],
      @Args('sortings', { type: types.of(listOf(SORTING)), nullable: true }) sortings?: Sorting[],
    ): Promise<InCode<typeof PARTNER_SETTING_LIST>> {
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
