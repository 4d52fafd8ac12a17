import { Column, Entity, PrimaryColumn } from 'typeorm';

/** How far one rename has come in one domain. */
@Entity('setting_base_carried', { synchronize: false })
export class CarriedEntity {
  @PrimaryColumn('text', { name: 'domain_id' })
  domainId!: string;

  @PrimaryColumn('uuid', { name: 'rename_id' })
  renameId!: string;

  /** An old row has been written since the last run. */
  @Column('boolean')
  due!: boolean;

  /** By `partner_id`, the versions of the old row and the new one when they last agreed. */
  @Column('jsonb')
  versions!: Record<string, [number, number]>;

  /** By `partner_id`, the last revision that removed the new row. It outlasts the pruning of history. */
  @Column('jsonb')
  resets!: Record<string, number>;

  /** What `versions` and `resets` hold, for the other levels and by `level`. */
  @Column('jsonb', { name: 'level_versions' })
  levelVersions!: Record<string, [number, number]>;

  @Column('jsonb', { name: 'level_resets' })
  levelResets!: Record<string, number>;
}
