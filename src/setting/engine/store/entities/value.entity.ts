import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { SettingUser } from '../../../model/identity';

export abstract class ValueColumns {
  @PrimaryColumn('text', { name: 'domain_id' })
  domainId!: string;

  @PrimaryColumn('uuid')
  id!: string;

  @Column('text')
  name!: string;

  /** Null for an override: only a domain's own row has a category. */
  @Column('text', { nullable: true })
  category!: string | null;

  @Column('text', { nullable: true })
  description!: string | null;

  @Column('text', { nullable: true })
  value!: string | null;

  /** A secret's ciphertext, in the place of its value. */
  @Column('text', { nullable: true })
  sealed!: string | null;

  @Column('integer')
  version!: number;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;

  @Column('timestamptz', { name: 'updated_at' })
  updatedAt!: Date;

  @Column('jsonb', { nullable: true })
  creator!: SettingUser | null;

  @Column('jsonb', { nullable: true })
  updater!: SettingUser | null;

  @Column('boolean')
  locked!: boolean;
}

/** A domain's setting, or a partner's override of one. */
@Entity('setting_base_values', { synchronize: false })
export class ValueEntity extends ValueColumns {
  /** Empty for the domain's own row. */
  @Column('text', { name: 'partner_id' })
  partnerId!: string;
}

/** A global value, or an override of another kind than a partner's. */
@Entity('setting_base_level_values', { synchronize: false })
export class LevelValueEntity extends ValueColumns {
  /** `global`, or `kind:id`. */
  @Column('text')
  level!: string;
}
