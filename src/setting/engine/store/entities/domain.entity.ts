import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A domain's revision row. Writers lock it, and readers poll it. The global level has one too, with an empty id. */
@Entity('setting_base_domains', { synchronize: false })
export class DomainEntity {
  @PrimaryColumn('text')
  id!: string;

  @Column('integer')
  revision!: number;

  /** The stamp of that revision. Null before the first write. */
  @Column('uuid', { nullable: true })
  stamp!: string | null;

  /** The revision at which the domain was last removed. */
  @Column('integer', { name: 'removed_at' })
  removedAt!: number;

  /** The global level's revision when this row was last locked. */
  @Column('integer', { name: 'global_revision' })
  globalRevision!: number;
}
