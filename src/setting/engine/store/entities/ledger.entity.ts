import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A migration that has run. The host's own migrations table is left alone. */
@Entity('setting_base_migrations', { synchronize: false })
export class LedgerEntity {
  @PrimaryColumn('integer')
  version!: number;

  @Column('text')
  name!: string;

  @Column('integer', { name: 'usable_from' })
  usableFrom!: number;

  @Column('timestamptz', { name: 'applied_at' })
  appliedAt!: Date;
}
