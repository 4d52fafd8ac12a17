import { Inject, UseGuards } from '@nestjs/common';
import { Args, Int, Mutation, Query } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { stateWithRoom } from '../../engine/read/state-with-room';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { SettingWriter } from '../../engine/write/setting-writer';
import { summaryOf } from '../../engine/write/write-result';
import type { Caller } from '../../model/caller';
import { setOrReset } from '../../model/change-set';
import { type LevelInput, requestedLevel } from '../../model/requested-level';
import type { SettingChangeResult } from '../../model/results';
import type { Room } from '../../support/claim';
import { heapBytesOf } from '../../support/heap';
import { Pace } from '../../support/pace';
import { CurrentCaller, LevelMutationGuard, LevelQueryGuard } from '../../transport/graphql/access.guard';
import { LevelArg } from '../../transport/graphql/level.argument';
import { FieldInfo, RequestRoom } from '../../transport/graphql/own-arguments';
import { selectedFields } from '../../transport/graphql/selected-fields';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { definitionAnswers } from './definition-answers';
import { type CallerView, EffectiveSettings } from './effective-settings';
import { ChangeResultModel, EffectiveSettingModel, SettingChangeInput } from './effective.models';

/** The memory of one setting in a list, without its texts. */
const MODEL_BYTES = 400;
const LONG_VALUE = 1000;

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
    @RequestRoom() room: Room,
    @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
    @Args('partnerDomainId', { type: () => String, nullable: true }) partnerId?: string | null,
    @Args('minRevision', { type: () => Int, nullable: true }) minRevision?: number | null,
    @LevelArg() level?: LevelInput | null,
  ): Promise<EffectiveSettingModel[]> {
    return this.list(
      this.effective.viewOf(caller, requestedLevel(partnerId || undefined, level)),
      { info, room },
      names,
      minRevision,
    );
  }

  @Query(() => [EffectiveSettingModel], { description: "In force for the caller's own user, partner and levels." })
  @UseGuards(LevelQueryGuard)
  async mySettings(
    @CurrentCaller() caller: Caller,
    @FieldInfo() info: GraphQLResolveInfo,
    @RequestRoom() room: Room,
    @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
    @Args('minRevision', { type: () => Int, nullable: true }) minRevision?: number | null,
  ): Promise<EffectiveSettingModel[]> {
    return this.list(this.effective.viewOf(caller, 'mine'), { info, room }, names, minRevision);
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
    const changeSet = { changes: changes.map((change, index) => setOrReset(change, index)), comment };
    return summaryOf(await this.writer.write(changeSet, this.registry, caller, { dryRun }));
  }

  private async list(
    view: CallerView,
    { info, room }: { info: GraphQLResolveInfo; room: Room },
    names: string[] | null | undefined,
    minRevision: number | null | undefined,
  ): Promise<EffectiveSettingModel[]> {
    const { readsOwnOnly } = view.caller;
    const definitions =
      this.definitions.get(readsOwnOnly) ?? definitionAnswers(this.registry.definitions, readsOwnOnly);
    this.definitions.set(readsOwnOnly, definitions);
    const selected = selectedFields(info);
    const request = { withTypedValues: selected.has('typedValue'), withOverrideCounts: selected.has('overrideCount') };
    const { effective } = this;
    const state = await stateWithRoom(
      () => effective.stateOf(view.caller, minRevision),
      (known) => effective.bytesOf(view, known, names),
      room,
    );
    const listed = await effective.names(view, state, names);
    const models: EffectiveSettingModel[] = [];
    const pace = new Pace();
    await room.reserve(listed.length * MODEL_BYTES);
    for (const name of listed) {
      const setting = effective.setting(view, state, name, request);
      const typedValue = JSON.stringify(setting.typedValue);
      models.push({ ...setting, typedValue, definition: definitions.get(name) });
      // A long value is parsed again for the answer, and all of those are in memory together.
      if (typedValue?.length > LONG_VALUE) await room.reserve(typedValue.length + heapBytesOf(setting.typedValue));
      const pause = pace.giveWay();
      if (pause) await pause;
    }
    return models;
  }
}
