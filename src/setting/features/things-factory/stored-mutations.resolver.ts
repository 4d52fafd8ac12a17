import { Inject, type Type } from '@nestjs/common';
import { Args, Mutation } from '@nestjs/graphql';
import {
  NEW_SETTING,
  type NewSettingInput,
  PARTNER_SETTING,
  PARTNER_SETTING_PATCH,
  type PartnerSettingPatch,
  SETTING,
  SETTING_PATCH,
  type SettingAnswer,
  type SettingPatchInput,
} from '../../../contract/features/things-factory';
import { MUTATION } from '../../../contract/privileges';
import { listOf } from '../../../contract/shape';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { SettingWriter } from '../../engine/write/setting-writer';
import type { Caller } from '../../model/caller';
import type { Change } from '../../model/change-set';
import { CurrentCaller, Needs } from '../../transport/graphql/access.guard';
import type { GraphqlTypes } from '../../transport/graphql/graphql-types';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { Answers } from './answers';
import { toCreate, toOverrideChanges, toSettingChanges, toUpdate } from './to-changes';

export function createStoredMutationsResolver(types: GraphqlTypes): Type {
  @SettingResolver()
  @Needs(MUTATION)
  class StoredMutationsResolver {
    constructor(
      @Inject(Answers) private readonly answers: Answers,
      @Inject(SettingWriter) private readonly writer: SettingWriter,
      @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    ) {}

    @Mutation(types.of(SETTING))
    async createSetting(
      @CurrentCaller() caller: Caller,
      @Args('setting', { type: types.of(NEW_SETTING) }) setting: NewSettingInput,
    ): Promise<SettingAnswer | undefined> {
      return (await this.save([toCreate(setting)], caller))[0];
    }

    @Mutation(types.of(SETTING))
    async updateSetting(
      @CurrentCaller() caller: Caller,
      @Args('name', { type: () => String }) name: string,
      @Args('patch', { type: types.of(SETTING_PATCH) }) patch: SettingPatchInput,
    ): Promise<SettingAnswer | undefined> {
      return (await this.save([toUpdate(patch, 0, name)], caller))[0];
    }

    @Mutation(types.of(listOf(SETTING)), { description: 'Saves all or nothing. The result lists creates first.' })
    updateMultipleSetting(
      @CurrentCaller() caller: Caller,
      @Args('patches', { type: types.of(listOf(SETTING_PATCH)) }) patches: SettingPatchInput[],
    ): Promise<SettingAnswer[]> {
      return this.save(toSettingChanges(patches), caller);
    }

    @Mutation(() => Boolean, { description: 'True even when nothing matched.' })
    deleteSetting(
      @CurrentCaller() caller: Caller,
      @Args('name', { type: () => String }) name: string,
    ): Promise<boolean> {
      return this.remove([{ kind: 'delete', index: 0, name }], caller);
    }

    @Mutation(() => Boolean, { description: 'True even when nothing matched.' })
    deleteSettings(
      @CurrentCaller() caller: Caller,
      @Args('names', { type: () => [String] }) names: string[],
    ): Promise<boolean> {
      return this.remove(
        names.map((name, index) => ({ kind: 'delete', index, name })),
        caller,
      );
    }

    @Mutation(types.of(listOf(PARTNER_SETTING)), {
      description: 'Saves all or nothing. The result lists creates first.',
    })
    updateMultiplePartnerSetting(
      @CurrentCaller() caller: Caller,
      @Args('patches', { type: types.of(listOf(PARTNER_SETTING_PATCH)) }) patches: PartnerSettingPatch[],
    ): Promise<SettingAnswer[]> {
      return this.save(toOverrideChanges(patches), caller);
    }

    @Mutation(() => Boolean, { description: 'True even when nothing matched.' })
    deletePartnerSettings(
      @CurrentCaller() caller: Caller,
      @Args('ids', { type: () => [String] }) ids: string[],
    ): Promise<boolean> {
      return this.remove(
        ids.map((id, index) => ({ kind: 'delete-override', index, id })),
        caller,
      );
    }

    private async remove(changes: Change[], caller: Caller): Promise<boolean> {
      await this.writer.write({ changes }, this.registry, caller);
      return true;
    }

    private async save(changes: Change[], caller: Caller): Promise<SettingAnswer[]> {
      const result = await this.writer.write({ changes }, this.registry, caller);
      return this.answers.saved(changes, result, caller);
    }
  }
  return StoredMutationsResolver;
}
