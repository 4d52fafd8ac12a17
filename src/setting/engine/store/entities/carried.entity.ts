import { Column, Entity, PrimaryColumn } from 'typeorm';

/** How far one rename has come in one domain. */
@Entity('setting_base_carried', { synchronize: false })
export class CarriedEntity {
  @PrimaryColumn('text', { name: 'domain_id' })
  domainId!: string;

  @PrimaryColumn('uuid', { name: 'rename_id' })
  renameId!: string;

  /** Whether a row of the old name has been written since the last carry-over. */
  @Column('boolean')
  due!: boolean;

  /** By `partner_id`, the versions of the old row and the new one when they last agreed. */
  @Column('jsonb')
  versions!: Record<string, [number, number]>;

  /** By `partner_id`, the last revision that removed the new row. It outlasts the pruning of history. */
  @Column('jsonb')
  resets!: Record<string, number>;

  /** This column and the next are like `versions` and `resets`, for the rows of `LevelValueEntity` and keyed by `level`. */
  @Column('jsonb', { name: 'level_versions' })
  levelVersions!: Record<string, [number, number]>;

  @Column('jsonb', { name: 'level_resets' })
  levelResets!: Record<string, number>;
}
