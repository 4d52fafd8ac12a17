import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A definition's `from`. */
@Entity('setting_base_renames', { synchronize: false })
export class RenameEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('text')
  name!: string;

  @Column('text', { name: 'old_name' })
  oldName!: string;

  /** A scan has found every domain with an old row. From then on, the trigger on the history marks the domains that change. */
  @Column('boolean')
  scanned!: boolean;

  /** A carry-over has ended with no value left to carry. */
  @Column('boolean')
  completed!: boolean;

  /** The old name has been retired, so nothing more is carried over. */
  @Column('boolean')
  retired!: boolean;
}
