import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A fact about the whole database. */
@Entity('setting_base_meta', { synchronize: false })
export class MetaEntity {
  @PrimaryColumn('text')
  key!: string;

  @Column('text')
  value!: string;
}
