import { Inject, UseGuards } from '@nestjs/common';
import { Args, Info, Int, Mutation, Query } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { definitionAnswers } from '../api/definition-answers';
import type { Caller } from '../core/caller';
import type { SettingDomain } from '../core/identity';
import { requestedLevel } from '../core/requested-level';
import type { SettingChangeResult } from '../core/results';
import { EffectiveSettings } from '../read/effective-settings';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { setOrReset } from '../write/change';
import { SettingWriter } from '../write/setting-writer';
import { summaryOf } from '../write/write-result';
import { CurrentCaller, MutationGuard, QueryGuard } from './access.guard';
import { ChangeResultModel, EffectiveSettingModel, SettingChangeInput } from './effective.models';
import { selectedFields } from './selected-fields';
import { SettingResolver } from './setting-resolver.decorator';
import { DomainModel } from './shared.models';

@SettingResolver()
export class EffectiveResolver {
  private definitions: ReturnType<typeof definitionAnswers> | undefined;

  constructor(
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  @Query(() => [EffectiveSettingModel], {
    description:
      'Every declared or stored setting that the caller may read, all at one revision, at least minRevision.',
  })
  @UseGuards(QueryGuard)
  async effectiveSettings(
    @CurrentCaller() caller: Caller,
    @Info() info: GraphQLResolveInfo,
    @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
    @Args('partnerDomainId', { type: () => String, nullable: true }) partnerId?: string | null,
    @Args('minRevision', { type: () => Int, nullable: true }) minRevision?: number | null,
  ): Promise<EffectiveSettingModel[]> {
    const definitions = (this.definitions ??= definitionAnswers(this.registry.definitions));
    const selected = selectedFields(info);
    const level = caller.levelFor(requestedLevel(partnerId || undefined));
    const settings = this.effective.list(caller, await this.effective.stateOf(caller, minRevision ?? 0), {
      names,
      level,
      withTypedValues: selected.has('typedValue'),
      withOverrideCounts: selected.has('overrideCount'),
    });
    return settings.map((setting) => ({
      ...setting,
      typedValue: JSON.stringify(setting.typedValue),
      definition: definitions.get(setting.name),
    }));
  }

  @Query(() => Int)
  @UseGuards(QueryGuard)
  settingRevision(@CurrentCaller() caller: Caller): Promise<number> {
    return this.effective.revision(caller);
  }

  @Query(() => [DomainModel], { description: "The host's list of partners, else those that have overrides." })
  @UseGuards(QueryGuard)
  settingPartners(@CurrentCaller() caller: Caller): Promise<SettingDomain[]> {
    return this.effective.partners(caller);
  }

  @Mutation(() => ChangeResultModel, { description: 'With dryRun, blockers come back in the result.' })
  @UseGuards(MutationGuard)
  async applySettingChanges(
    @CurrentCaller() caller: Caller,
    @Args('changes', { type: () => [SettingChangeInput] }) changes: SettingChangeInput[],
    @Args('dryRun', { type: () => Boolean, nullable: true }) dryRun?: boolean | null,
    @Args('comment', { type: () => String, nullable: true }) comment?: string | null,
  ): Promise<SettingChangeResult> {
    return summaryOf(
      await this.writer.write(
        changes.map((change, index) => setOrReset(change, index)),
        this.registry,
        caller,
        { dryRun, comment },
      ),
    );
  }
}
