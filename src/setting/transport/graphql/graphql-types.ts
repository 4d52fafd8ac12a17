import { applyDecorators } from '@nestjs/common';
import { Extensions, Field, ID, InputType, Int, ObjectType, registerEnumType } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import type { SettingLevel } from '../../model/level';
import type { SettingSeverity, SettingViolation } from '../../model/violation';
import { SettingJson } from './scalars';

/** The extension that marks a type of this module in the host's schema. */
export const OWN_MODEL = 'settingBase';

/**
 * An object type that enters a schema only where a resolver reaches it. Nest puts the others into every schema of the
 * process, where two applications with different prefixes would each get two of one name.
 */
export function Model(name: string): ClassDecorator {
  return applyDecorators(ObjectType(name, { isAbstract: true }), Extensions({ [OWN_MODEL]: true }));
}

/** A GraphQL enum whose values are their own names. */
export function enumOf(name: string, ...values: string[]): object {
  const members = Object.fromEntries(values.map((value) => [value, value]));
  registerEnumType(members, { name });
  return members;
}

const Severity = enumOf('SettingSeverity', 'BLOCKER', 'WARNING');

@Model('SettingDomain')
export class DomainModel {
  @Field(() => ID) id!: string;
  @Field(() => String, { nullable: true }) name?: string;
}

@Model('SettingUser')
export class UserModel {
  @Field(() => ID) id!: string;
  @Field(() => String, { nullable: true }) name?: string;
  @Field(() => String, { nullable: true }) email?: string;
  @Field(() => String, { nullable: true }) description?: string;
}

const KIND = { description: 'global, domain, partner, user, or a kind that the host names.' };

@Model('SettingLevel')
export class LevelModel implements SettingLevel {
  @Field(() => String, KIND) kind!: string;
  @Field(() => String, { nullable: true }) id?: string;
  @Field(() => String, { nullable: true, description: "From the host's list, in settingLevels and settingOverrides." })
  name?: string;
}

@InputType('SettingLevelInput')
export class LevelArgument {
  @Allow() @Field(() => String, KIND) kind!: string;
  @Allow() @Field(() => String, { nullable: true }) id?: string | null;
}

@Model('SettingViolation')
export class ViolationModel implements SettingViolation {
  @Field(() => String, { nullable: true, description: 'Null when the write as a whole is meant.' })
  name!: string | null;

  @Field(() => String, { nullable: true })
  partnerDomainId!: string | null;

  @Field(() => LevelModel, { nullable: true, description: 'Null when no one level is meant.' })
  level?: SettingLevel | null;

  @Field(() => String, { nullable: true, description: 'The domain that a global write would break.' })
  domainId?: string;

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
