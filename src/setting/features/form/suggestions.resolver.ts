import { Inject, UseGuards } from '@nestjs/common';
import { Args, Field, Int, Query } from '@nestjs/graphql';
import type { SettingSuggestion } from '../../engine/registry/suggest.types';
import type { Caller } from '../../model/caller';
import { CurrentCaller, LevelMutationGuard } from '../../transport/graphql/access.guard';
import { Model } from '../../transport/graphql/graphql-types';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { Suggestions } from './suggestions';

@Model('SettingSuggestion')
class SuggestionModel {
  @Field(() => String) value!: string;
  @Field(() => String, { nullable: true }) label?: string;
}

@SettingResolver()
@UseGuards(LevelMutationGuard)
export class SuggestionsResolver {
  constructor(@Inject(Suggestions) private readonly suggestions: Suggestions) {}

  @Query(() => [SuggestionModel], {
    description:
      "Choices from the host's data, for a caller who may write the setting. By default 20, and at most 100.",
  })
  settingSuggestions(
    @CurrentCaller() caller: Caller,
    @Args('name', { type: () => String }) name: string,
    @Args('search', { type: () => String, nullable: true }) search?: string | null,
    @Args('limit', { type: () => Int, nullable: true }) limit?: number | null,
  ): Promise<SettingSuggestion[]> {
    return this.suggestions.find(caller, { name, search, limit });
  }
}
