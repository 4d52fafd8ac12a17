import { Inject, UseGuards } from '@nestjs/common';
import { Field, Int, Query } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import type { Caller } from '../../model/caller';
import { CurrentCaller, LevelQueryGuard } from '../../transport/graphql/access.guard';
import { DomainModel, Model, UserModel } from '../../transport/graphql/graphql-types';
import { FieldInfo, OperationContext } from '../../transport/graphql/own-arguments';
import { SettingJson } from '../../transport/graphql/scalars';
import { selectedFields } from '../../transport/graphql/selected-fields';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import type { RouteParameters } from '../../transport/http/route-pattern';
import { type ContextAnswer, ContextAnswers, type KindAnswer } from './context-answers';

@Model('SettingLevelKind')
class KindModel implements KindAnswer {
  @Field(() => String) kind!: string;
  @Field(() => String, { nullable: true }) label!: string | null;
  @Field(() => Boolean, { description: 'The host lists the levels of this kind, and takes no others.' })
  listed!: boolean;
  @Field(() => Boolean, { description: 'The caller may read every level of this kind.' }) reachable!: boolean;
  @Field(() => String, { nullable: true, description: "The caller's own level of this kind." }) ownId!: string | null;
}

@Model('SettingContext')
class ContextModel {
  @Field(() => DomainModel) domain!: DomainModel;
  @Field(() => UserModel) user!: UserModel | null;
  @Field(() => DomainModel, { nullable: true, description: "Set for a partner's own user." }) partner?: DomainModel;
  @Field(() => String, { nullable: true }) timezone?: string;
  @Field(() => Boolean, { description: 'The caller has setting:query.' }) canRead!: boolean;
  @Field(() => Boolean) canWrite!: boolean;
  @Field(() => Boolean) allowsUndeclared!: boolean;
  @Field(() => Boolean, { description: 'False when the host lists its partners.' }) allowsAnyPartner!: boolean;
  @Field(() => SettingJson, { nullable: true, description: "The host's wording of the rules' messages." })
  messages?: unknown;
  @Field(() => [KindModel], { description: 'The kinds of level that the caller can use.' }) kinds!: KindModel[];
  @Field(() => String, { description: 'The offered language that suits Accept-Language best.' }) language!: string;
  @Field(() => [String]) languages!: string[];
  @Field(() => SettingJson, { description: "The host's own, for that language." }) translations!: unknown;
  @Field(() => String, { description: 'It changes with each revision of the domain or of the global level.' })
  stamp!: string;
  @Field(() => Int) jsonDepth!: number;
  @Field(() => Int) mediaBytes!: number;
  @Field(() => String, { description: 'Where files are uploaded, from the root of the server.' }) mediaPath!: string;
  @Field(() => String, { nullable: true, description: 'Where server-sent events are served.' }) eventsPath?: string;
  @Field(() => String, { nullable: true, description: 'Where graphql-ws is served.' }) subscriptionsPath?: string;
}

@SettingResolver()
@UseGuards(LevelQueryGuard)
export class ContextResolver {
  constructor(@Inject(ContextAnswers) private readonly contexts: ContextAnswers) {}

  @Query(() => ContextModel, {
    description: 'Who the caller is, and what a form needs in order to validate as the server does.',
  })
  async settingContext(
    @CurrentCaller() caller: Caller,
    @OperationContext() context: { req?: { params?: RouteParameters } } | undefined,
    @FieldInfo() info: GraphQLResolveInfo,
  ): Promise<ContextAnswer & { stamp?: string; translations?: object }> {
    const selected = selectedFields(info);
    const stamp = selected.has('stamp') ? await this.contexts.stampOf(caller) : undefined;
    const translations = selected.has('translations') ? this.contexts.translationsOf(caller) : undefined;
    return { ...this.contexts.of(caller, context?.req?.params), stamp, translations };
  }
}
