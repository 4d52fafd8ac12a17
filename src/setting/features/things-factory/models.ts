import type { Type } from '@nestjs/common';
import { Field, ID, Int } from '@nestjs/graphql';
import { PERSON, TENANT, VIOLATION } from '../../../contract/common';
import { listOf } from '../../../contract/shape';
import type { SettingDomain, SettingUser } from '../../model/identity';
import type { SettingViolation } from '../../model/violation';
import { type GraphqlTypes, Model } from '../../transport/graphql/graphql-types';

export interface SettingModels {
  Setting: Type;
  SettingList: Type;
  PartnerSetting: Type;
  PartnerSettingList: Type;
}

export function createSettingModels(types: GraphqlTypes): SettingModels {
  const { Timestamp } = types;
  @Model('SettingRow')
  abstract class StoredRow {
    @Field(() => ID) id!: string;
    @Field(types.of(TENANT), { nullable: true }) domain?: SettingDomain;
    @Field(() => String, { nullable: true }) description?: string;
    @Field(() => String, { nullable: true }) value?: string;
    @Field(() => Timestamp, { nullable: true }) createdAt?: Date;
    @Field(() => Timestamp, { nullable: true }) updatedAt?: Date;
    @Field(types.of(PERSON), { nullable: true }) creator?: SettingUser;
    @Field(types.of(PERSON), { nullable: true }) updater?: SettingUser;
    @Field(() => Int, { description: 'The revision that last wrote it.' }) version!: number;
    @Field(types.of(listOf(VIOLATION)), { description: "Filled in a mutation's result." })
    warnings!: SettingViolation[];
  }

  @Model('Setting')
  class Setting extends StoredRow {
    @Field(() => String) name!: string;
    @Field(() => String) category!: string;
  }

  @Model('PartnerSetting')
  class PartnerSetting extends StoredRow {
    @Field(types.of(TENANT), { nullable: true }) partnerDomain?: SettingDomain;
    @Field(() => String, { nullable: true }) partnerDomainId?: string;
    @Field(() => Setting, { nullable: true }) setting?: Setting;
    @Field(() => String, { nullable: true }) settingId?: string;
    @Field(() => String, { nullable: true }) name?: string;
    @Field(() => String, { nullable: true }) category?: string;
  }

  const pageModel = (name: string, item: Type): Type => {
    @Model(name)
    class List {
      @Field(() => [item]) items!: unknown[];
      @Field(() => Int, { description: 'Ignores paging.' }) total!: number;
    }
    return List;
  };

  return {
    Setting,
    PartnerSetting,
    SettingList: pageModel('SettingList', Setting),
    PartnerSettingList: pageModel('PartnerSettingList', PartnerSetting),
  };
}
