import { Inject, UseGuards } from '@nestjs/common';
import { Args, Field, Int, Query } from '@nestjs/graphql';
import type { Caller } from '../../model/caller';
import type { SettingDomain } from '../../model/identity';
import { CurrentCaller, QueryGuard } from '../../transport/graphql/access.guard';
import { DomainModel, LevelModel, Model } from '../../transport/graphql/graphql-types';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { type NamedLevel, OverrideLists, type OverridePage } from './override-lists';

@Model('SettingOverride')
class OverrideModel {
  @Field(() => LevelModel) level!: LevelModel;
  @Field(() => String, { nullable: true, description: "A secret's value is null." }) value?: string;
  @Field(() => Int) version!: number;
}

@Model('SettingOverridePage')
class OverridePageModel {
  @Field(() => [OverrideModel]) items!: OverrideModel[];
  @Field(() => String, { nullable: true, description: 'Pass it as "after" for the next page.' }) next?: string;
}

@SettingResolver()
@UseGuards(QueryGuard)
export class OverridesResolver {
  constructor(@Inject(OverrideLists) private readonly lists: OverrideLists) {}

  @Query(() => [DomainModel], { description: "The host's list of partners, else those that have overrides." })
  settingPartners(@CurrentCaller() caller: Caller): Promise<SettingDomain[]> {
    return this.lists.partners(caller);
  }

  @Query(() => [LevelModel], { description: "The host's list of a kind, else the levels that have overrides." })
  settingLevels(
    @CurrentCaller() caller: Caller,
    @Args('kind', { type: () => String }) kind: string,
    @Args('search', { type: () => String, nullable: true }) search?: string | null,
    @Args('limit', { type: () => Int, nullable: true }) limit?: number | null,
  ): Promise<NamedLevel[]> {
    return this.lists.levels(caller, kind, { search, limit });
  }

  @Query(() => OverridePageModel, { description: "A setting's overrides by level, with those that a lock hides." })
  settingOverrides(
    @CurrentCaller() caller: Caller,
    @Args('name', { type: () => String }) name: string,
    @Args('after', { type: () => String, nullable: true }) after?: string | null,
    @Args('limit', { type: () => Int, nullable: true }) limit?: number | null,
  ): Promise<OverridePage> {
    return this.lists.overrides(caller, name, { after, limit });
  }
}
