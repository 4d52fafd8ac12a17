import { Field, InputType, Int } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import type { SettingDiff } from '../../model/results';
import type { SettingViolation } from '../../model/violation';
import { enumOf, LevelArgument, LevelModel, Model, ViolationModel } from '../../transport/graphql/graphql-types';
import { fromJsonText, SettingJson } from '../../transport/graphql/scalars';
import type { DefinitionAnswer } from './definition-answers';

const Source = enumOf('SettingSource', 'UNSET', 'DEFAULT', 'DOMAIN', 'PARTNER', 'GLOBAL', 'OVERRIDE');
const Action = enumOf('SettingAction', 'CREATE', 'UPDATE', 'DELETE');

@Model('SettingDefinition')
export class DefinitionModel implements DefinitionAnswer {
  @Field(() => String) name!: string;
  @Field(() => String) type!: string;
  @Field(() => String, { nullable: true }) label!: string | null;
  @Field(() => String, { nullable: true }) group!: string | null;
  @Field(() => String, { nullable: true }) unit!: string | null;
  @Field(() => Boolean) hidden!: boolean;
  @Field(() => String, { nullable: true, description: 'What to use instead.' }) deprecated!: string | null;
  @Field(() => Boolean) secret!: boolean;
  @Field(() => Boolean) partnerOverride!: boolean;
  @Field(() => Boolean, { description: 'It can be set for all domains.' }) global!: boolean;
  @Field(() => String, { nullable: true, description: 'The kind of its overrides, if it has any.' })
  overrideBy!: string | null;
  @Field(() => Boolean, { description: 'It has suggestions.' }) suggests!: boolean;
  @Field(() => String, { nullable: true }) defaultValue!: string | null;
  @Field(() => Int, { description: 'Its place in the order of declaration.' }) position!: number;

  @Field(() => SettingJson, {
    description: 'The type and the rules that can run in a browser, for s.from.',
    middleware: [fromJsonText],
  })
  schema!: string;
}

@Model('EffectiveSetting')
export class EffectiveSettingModel {
  @Field(() => String) name!: string;
  @Field(() => String, { nullable: true }) category?: string;
  @Field(() => String, { nullable: true }) description?: string;
  @Field(() => String, { nullable: true }) value?: string;

  @Field(() => SettingJson, {
    nullable: true,
    description: 'Null if what is stored cannot be read as the type.',
    middleware: [fromJsonText],
  })
  typedValue?: string;

  @Field(() => String, { nullable: true, description: 'What a reset would leave.' })
  inheritedValue?: string;

  @Field(() => Boolean) hasValue!: boolean;
  @Field(() => Boolean, { description: "A secret's values are null." }) secret!: boolean;
  @Field(() => Source) source!: string;
  @Field(() => Source, { nullable: true, description: 'The level whose lock holds the value in force.' })
  lockedBy!: string | null;
  @Field(() => Int, { description: 'Of the row at the level asked for; 0 when there is none.' }) version!: number;
  @Field(() => Boolean) writable!: boolean;
  @Field(() => Int, { description: "Overrides that are in force. 0 in any view but the domain's." })
  overrideCount!: number;
  @Field(() => DefinitionModel, { nullable: true }) definition?: DefinitionModel;
}

@Model('SettingDiff')
export class DiffModel implements SettingDiff {
  @Field(() => String) name!: string;
  @Field(() => String, { nullable: true }) previousName!: string | null;
  @Field(() => String, { nullable: true }) partnerDomainId!: string | null;
  @Field(() => LevelModel) level?: LevelModel;
  @Field(() => Action) action!: SettingDiff['action'];
  @Field(() => String, { nullable: true }) before!: string | null;
  @Field(() => String, { nullable: true }) after!: string | null;
  @Field(() => Boolean, { description: "A secret's values are null." }) secret!: boolean;
  @Field(() => Boolean, { nullable: true, description: 'Null unless the change locks the value, or unlocks it.' })
  locked?: boolean;
}

@Model('SettingChangeResult')
export class ChangeResultModel {
  @Field(() => Boolean) applied!: boolean;
  @Field(() => Int) revision!: number;
  @Field(() => [DiffModel], { description: 'What changed, or would change.' }) changes!: SettingDiff[];
  @Field(() => [ViolationModel]) violations!: SettingViolation[];
}

@InputType('SettingChange', { description: 'Sets a value, whether or not a row exists. With reset, removes the row.' })
export class SettingChangeInput {
  @Allow() @Field(() => String) name!: string;
  @Allow() @Field(() => String, { nullable: true }) partnerDomainId?: string | null;
  @Allow() @Field(() => LevelArgument, { nullable: true }) level?: LevelArgument | null;
  @Allow() @Field(() => Boolean, { nullable: true }) locked?: boolean | null;
  @Allow() @Field(() => String, { nullable: true }) value?: string | null;
  @Allow() @Field(() => Boolean, { nullable: true }) reset?: boolean | null;
  @Allow() @Field(() => String, { nullable: true }) category?: string | null;
  @Allow() @Field(() => String, { nullable: true }) description?: string | null;
  @Allow() @Field(() => Int, { nullable: true }) expectedVersion?: number | null;
}
