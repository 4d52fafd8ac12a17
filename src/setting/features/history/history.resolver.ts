import { Inject, type Type, UseGuards } from '@nestjs/common';
import { Args, Field, Int, Mutation, Query } from '@nestjs/graphql';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { Caller } from '../../model/caller';
import { type LevelInput, requestedLevel } from '../../model/requested-level';
import type { SettingChangeResult, SettingHistoryPage } from '../../model/results';
import type { SettingViolation } from '../../model/violation';
import type { Room } from '../../support/claim';
import { CurrentCaller, LevelMutationGuard, LevelQueryGuard } from '../../transport/graphql/access.guard';
import { Model, UserModel, ViolationModel } from '../../transport/graphql/graphql-types';
import { LevelArg } from '../../transport/graphql/level.argument';
import { RequestRoom } from '../../transport/graphql/own-arguments';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { Auditor } from '../audit/auditor';
import type { PrefixedTypes } from '../things-factory/prefixed-types';
import { ChangeResultModel, DiffModel } from '../values/effective.models';
import { History } from './history';

export function createHistoryResolver({ Timestamp }: PrefixedTypes): Type {
  @Model('SettingHistoryEntry')
  class Entry extends DiffModel {
    @Field(() => Int) revision!: number;
    @Field(() => UserModel, { nullable: true }) user?: UserModel;
    @Field(() => String, { nullable: true }) comment?: string;
    @Field(() => Timestamp) at!: Date;
  }

  @Model('SettingHistoryPage')
  class Page {
    @Field(() => [Entry]) items!: Entry[];
    @Field(() => String, { nullable: true, description: 'Pass it as "after" for the next page.' }) next?: string;
  }

  @SettingResolver()
  class HistoryResolver {
    constructor(
      @Inject(History) private readonly history: History,
      @Inject(Auditor) private readonly auditor: Auditor,
      @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    ) {}

    @Query(() => Page, { description: 'Newest first. A name is followed through its renames.' })
    @UseGuards(LevelQueryGuard)
    settingHistory(
      @CurrentCaller() caller: Caller,
      @Args('name', { type: () => String, nullable: true }) name?: string | null,
      @Args('partnerDomainId', { type: () => String, nullable: true }) partnerId?: string | null,
      @Args('after', { type: () => String, nullable: true }) after?: string | null,
      @Args('limit', { type: () => Int, nullable: true, defaultValue: 50 }) limit?: number | null,
      @LevelArg() level?: LevelInput | null,
    ): Promise<SettingHistoryPage> {
      return this.history.page(caller, { name, level: requestedLevel(partnerId || undefined, level), after, limit });
    }

    @Query(() => [ViolationModel], { description: "Stored values that break today's rules and validators." })
    @UseGuards(LevelQueryGuard)
    auditSettings(
      @CurrentCaller() caller: Caller,
      @RequestRoom() room: Room,
      @LevelArg() level?: LevelInput | null,
    ): Promise<SettingViolation[]> {
      return this.auditor.audit(caller, { level: requestedLevel(undefined, level), room });
    }

    @Mutation(() => ChangeResultModel, {
      description: "A new revision with the values of an earlier one, validated by today's rules.",
    })
    @UseGuards(LevelMutationGuard)
    revertSettings(
      @CurrentCaller() caller: Caller,
      @RequestRoom() room: Room,
      @Args('toRevision', { type: () => Int }) toRevision: number,
      @Args('names', { type: () => [String], nullable: true }) names?: string[] | null,
      @Args('partnerDomainId', { type: () => String, nullable: true }) partnerId?: string | null,
      @Args('dryRun', { type: () => Boolean, nullable: true }) dryRun?: boolean | null,
      @Args('comment', { type: () => String, nullable: true }) comment?: string | null,
      @LevelArg() level?: LevelInput | null,
    ): Promise<SettingChangeResult> {
      const request = { toRevision, names, level: requestedLevel(partnerId, level), room };
      return this.history.revert(request, this.registry, caller, { dryRun, comment });
    }
  }
  return HistoryResolver;
}
