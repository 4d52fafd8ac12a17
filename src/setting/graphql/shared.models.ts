import { Field, ID, Int, ObjectType, registerEnumType } from '@nestjs/graphql';
import type { SettingSeverity, SettingViolation } from '../core/violation';
import { SettingJson } from './scalars';

/** A GraphQL enum whose values are their own names. */
export function enumOf(name: string, ...values: string[]): object {
  const members = Object.fromEntries(values.map((value) => [value, value]));
  registerEnumType(members, { name });
  return members;
}

const Severity = enumOf('SettingSeverity', 'BLOCKER', 'WARNING');

@ObjectType('SettingDomain')
export class DomainModel {
  @Field(() => ID) id!: string;
  @Field(() => String, { nullable: true }) name?: string;
}

@ObjectType('SettingUser')
export class UserModel {
  @Field(() => ID) id!: string;
  @Field(() => String, { nullable: true }) name?: string;
  @Field(() => String, { nullable: true }) email?: string;
  @Field(() => String, { nullable: true }) description?: string;
}

@ObjectType('SettingViolation')
export class ViolationModel implements SettingViolation {
  @Field(() => String, { nullable: true, description: 'Null when the write as a whole is meant.' })
  name!: string | null;

  @Field(() => String, { nullable: true })
  partnerDomainId!: string | null;

  @Field(() => Int, { nullable: true, description: "Position in the write's input list." })
  index!: number | null;

  @Field(() => Int, { nullable: true, description: 'Row in an imported file, as a spreadsheet numbers it.' })
  row!: number | null;

  @Field(() => [String], { description: 'Place inside a JSON value.' })
  path!: string[];

  @Field(() => String) code!: string;
  @Field(() => Severity) severity!: SettingSeverity;
  @Field(() => String) message!: string;

  @Field(() => SettingJson, { nullable: true, description: "The rule's settings, for a client's own wording." })
  params!: Record<string, unknown> | null;
}
