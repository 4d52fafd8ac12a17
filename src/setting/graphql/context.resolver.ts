import { Inject, UseGuards } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { Field, Int, Query } from '@nestjs/graphql';
import { type ContextAnswer, contextAnswer } from '../api/context-answer';
import type { Caller } from '../core/caller';
import { SettingConfig } from '../core/options';
import { underPrefix } from '../http/platform';
import { CurrentCaller, LevelQueryGuard } from './access.guard';
import { SettingJson } from './scalars';
import { SettingResolver } from './setting-resolver.decorator';
import { DomainModel, Model, UserModel } from './shared.models';

@Model('SettingContext')
class ContextModel {
  @Field(() => DomainModel) domain!: DomainModel;
  @Field(() => UserModel) user!: UserModel | null;
  @Field(() => DomainModel, { nullable: true, description: "Set for a partner's own user." }) partner?: DomainModel;
  @Field(() => String, { nullable: true }) timezone?: string;
  @Field(() => Boolean) canWrite!: boolean;
  @Field(() => Boolean) allowsUndeclared!: boolean;
  @Field(() => Boolean, { description: 'False when the host lists its partners.' }) allowsAnyPartner!: boolean;
  @Field(() => SettingJson, { nullable: true, description: "The host's wording of the rules' messages." })
  messages?: unknown;
  @Field(() => Int) jsonDepth!: number;
  @Field(() => Int) mediaBytes!: number;
  @Field(() => String, { description: 'Where files are uploaded, from the root of the server.' }) mediaPath!: string;
}

@SettingResolver()
@UseGuards(LevelQueryGuard)
export class ContextResolver {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(ApplicationConfig) private readonly application: ApplicationConfig,
  ) {}

  @Query(() => ContextModel, {
    description: 'Who the caller is, and what a form needs in order to judge as the server does.',
  })
  settingContext(@CurrentCaller() caller: Caller): ContextAnswer {
    return contextAnswer(caller, this.config, underPrefix(this.application.getGlobalPrefix(), this.config.mediaPath));
  }
}
