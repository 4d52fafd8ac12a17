import type { Type } from '@nestjs/common';
import { Field, ID, InputType, Int } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import type { ObjectRef, PrefixedTypes } from './prefixed-types';

// The fields are only allowed here, so that a host's ValidationPipe passes them. The write path checks them.

@InputType('NewSetting')
export class NewSettingInput {
  @Allow() @Field(() => String) name!: string;
  @Allow() @Field(() => String, { nullable: true }) description?: string | null;
  @Allow() @Field(() => String) category!: string;
  @Allow() @Field(() => String, { nullable: true }) value?: string | null;
}

@InputType('SettingPatch', { description: 'A key that is left out stays as it is; null clears it.' })
export class SettingPatchInput {
  @Allow() @Field(() => ID, { nullable: true }) id?: string | null;
  @Allow() @Field(() => String, { nullable: true }) name?: string | null;
  @Allow() @Field(() => String, { nullable: true }) description?: string | null;
  @Allow() @Field(() => String, { nullable: true }) category?: string | null;
  @Allow() @Field(() => String, { nullable: true }) value?: string | null;

  @Allow()
  @Field(() => String, { nullable: true, description: 'In a batch: + creates, M updates by id, - is passed over.' })
  cuFlag?: string | null;

  @Allow() @Field(() => Int, { nullable: true }) expectedVersion?: number | null;
}

export interface PartnerSettingPatch {
  id?: string | null;
  partnerDomain?: ObjectRef | null;
  setting?: ObjectRef | null;
  value?: string | null;
  cuFlag: string;
  expectedVersion?: number | null;
}

export function createPartnerSettingPatch(types: PrefixedTypes): Type<PartnerSettingPatch> {
  @InputType('PartnerSettingPatch')
  class PartnerSettingPatchInput implements PartnerSettingPatch {
    @Allow() @Field(() => ID, { nullable: true }) id?: string | null;
    @Allow() @Field(() => types.ObjectRef, { nullable: true }) partnerDomain?: ObjectRef | null;
    @Allow() @Field(() => types.ObjectRef, { nullable: true }) setting?: ObjectRef | null;
    @Allow() @Field(() => String, { nullable: true }) value?: string | null;
    @Allow() @Field(() => String) cuFlag!: string;
    @Allow() @Field(() => Int, { nullable: true }) expectedVersion?: number | null;
  }
  return PartnerSettingPatchInput;
}
