import { Inject, UseGuards } from '@nestjs/common';
import { Args, Int, Mutation, Query } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { definitionAnswers } from '../api/definition-answers';
import type { Caller } from '../core/caller';
import { type LevelInput, requestedLevel } from '../core/requested-level';
import type { SettingChangeResult } from '../core/results';
import { type CallerView, EffectiveSettings } from '../read/effective-settings';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { setOrReset } from '../write/change';
import { SettingWriter } from '../write/setting-writer';
import { summaryOf } from '../write/write-result';
import { CurrentCaller, LevelMutationGuard, LevelQueryGuard } from './access.guard';
import { ChangeResultModel, EffectiveSettingModel, SettingChangeInput } from './effective.models';
import { LevelArg } from './level.argument';
import { FieldInfo } from './own-arguments';
import { selectedFields } from './selected-fields';
import { SettingResolver } from './setting-resolver.decorator';

@SettingResolver()
export class EffectiveResolver {
  /** By whether the caller reads only its own settings. */
  private readonly definitions = new Map<boolean, ReturnType<typeof definitionAnswers>>();

  constructor(
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  @Query(() => [EffectiveSettingModel], {
    description:
      'Every declared or stored setting that the caller may read, all at one revision, at least minRevision.',
  })
  @UseGuards(LevelQueryGuard)
  async effectiveSettings(
    @CurrentCaller() caller: Caller,
    @FieldInfo() info: GraphQLResolveInfo,
    @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
    @Args('partnerDomainId', { type: () => String, nullable: true }) partnerId?: string | null,
    @Args('minRevision', { type: () => Int, nullable: true }) minRevision?: number | null,
    @LevelArg() level?: LevelInput | null,
  ): Promise<EffectiveSettingModel[]> {
    return this.list(
      this.effective.viewOf(caller, requestedLevel(partnerId || undefined, level)),
      info,
      names,
      minRevision,
    );
  }

  @Query(() => [EffectiveSettingModel], { description: "In force for the caller's own user, partner and levels." })
  @UseGuards(LevelQueryGuard)
  async mySettings(
    @CurrentCaller() caller: Caller,
    @FieldInfo() info: GraphQLResolveInfo,
    @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
    @Args('minRevision', { type: () => Int, nullable: true }) minRevision?: number | null,
  ): Promise<EffectiveSettingModel[]> {
    return this.list(this.effective.viewOf(caller, 'mine'), info, names, minRevision);
  }

  @Query(() => Int, { description: "The domain's, or the global level's own." })
  @UseGuards(LevelQueryGuard)
  async settingRevision(@CurrentCaller() caller: Caller, @LevelArg() level?: LevelInput | null): Promise<number> {
    return this.effective.revision(caller, requestedLevel(undefined, level));
  }

  @Mutation(() => ChangeResultModel, { description: 'With dryRun, blockers come back in the result.' })
  @UseGuards(LevelMutationGuard)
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

  private async list(
    view: CallerView,
    info: GraphQLResolveInfo,
    names: string[] | null | undefined,
    minRevision: number | null | undefined,
  ): Promise<EffectiveSettingModel[]> {
    const { readsOwnOnly } = view.caller;
    const definitions =
      this.definitions.get(readsOwnOnly) ?? definitionAnswers(this.registry.definitions, readsOwnOnly);
    this.definitions.set(readsOwnOnly, definitions);
    const selected = selectedFields(info);
    const settings = this.effective.list(view, await this.effective.stateOf(view.caller, minRevision), {
      names,
      withTypedValues: selected.has('typedValue'),
      withOverrideCounts: selected.has('overrideCount'),
    });
    return settings.map((setting) => ({
      ...setting,
      typedValue: JSON.stringify(setting.typedValue),
      definition: definitions.get(setting.name),
    }));
  }
}
