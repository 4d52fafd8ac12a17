import type { Type } from '@nestjs/common';
import { Field, ID, InputType, Int } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import { SettingJson } from '../../transport/graphql/graphql-types';

/** The input types whose plain names a host may already use. They are made for each prefix, and so is every type that refers to them. */
export interface PrefixedTypes {
  Filter: Type;
  Pagination: Type;
  Sorting: Type;
  ObjectRef: Type;
}

export interface ObjectRef {
  id: string;
}

export function createPrefixedTypes(prefix: string): PrefixedTypes {
  @InputType(`${prefix}Filter`)
  class Filter {
    @Allow() @Field(() => String) name!: string;
    @Allow() @Field(() => String) operator!: string;
    @Allow() @Field(() => SettingJson, { nullable: true }) value?: unknown;
    @Allow() @Field(() => Boolean, { nullable: true }) relation?: boolean;
  }

  @InputType(`${prefix}Pagination`)
  class Pagination {
    @Allow() @Field(() => Int, { nullable: true }) page?: number;
    @Allow() @Field(() => Int, { nullable: true }) limit?: number;
  }

  @InputType(`${prefix}Sorting`)
  class Sorting {
    @Allow() @Field(() => String) name!: string;
    @Allow() @Field(() => Boolean, { nullable: true }) desc?: boolean;
  }

  @InputType(`${prefix}ObjectRef`)
  class ObjectRefInput implements ObjectRef {
    @Allow() @Field(() => ID) id!: string;
    @Allow() @Field(() => String, { nullable: true }) name?: string;
    @Allow() @Field(() => String, { nullable: true }) description?: string;
  }

  return { Filter, Pagination, Sorting, ObjectRef: ObjectRefInput };
}
