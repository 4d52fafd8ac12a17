import { Column, Entity, PrimaryColumn } from 'typeorm';

export abstract class HistoryColumns {
  @PrimaryColumn('text', { name: 'domain_id' })
  domainId!: string;

  @PrimaryColumn('integer')
  revision!: number;

  @PrimaryColumn('integer')
  position!: number;

  @Column('uuid', { name: 'row_id' })
  rowId!: string;

  @Column('text')
  action!: 'CREATE' | 'UPDATE' | 'DELETE';

  @Column('text')
  name!: string;

  /** Set by a rename. */
  @Column('text', { name: 'previous_name', nullable: true })
  previousName!: string | null;

  @Column('text', { name: 'before_category', nullable: true })
  beforeCategory!: string | null;

  @Column('text', { name: 'before_description', nullable: true })
  beforeDescription!: string | null;

  @Column('text', { name: 'before_value', nullable: true })
  beforeValue!: string | null;

  @Column('text', { name: 'before_sealed', nullable: true })
  beforeSealed!: string | null;

  @Column('text', { name: 'after_category', nullable: true })
  afterCategory!: string | null;

  @Column('text', { name: 'after_description', nullable: true })
  afterDescription!: string | null;

  @Column('text', { name: 'after_value', nullable: true })
  afterValue!: string | null;

  @Column('text', { name: 'after_sealed', nullable: true })
  afterSealed!: string | null;

  /** This column and the next hold true or null, and never false. */
  @Column('boolean', { name: 'before_locked', nullable: true })
  beforeLocked!: boolean | null;

  @Column('boolean', { name: 'after_locked', nullable: true })
  afterLocked!: boolean | null;
}

/** What one revision did to one row of `ValueEntity`. */
@Entity('setting_base_history', { synchronize: false })
export class HistoryEntity extends HistoryColumns {
  @Column('text', { name: 'partner_id' })
  partnerId!: string;
}

/** What one revision did to one row of `LevelValueEntity`. */
@Entity('setting_base_level_history', { synchronize: false })
export class LevelHistoryEntity extends HistoryColumns {
  @Column('text')
  level!: string;
}
