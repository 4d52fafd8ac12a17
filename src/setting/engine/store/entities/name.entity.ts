import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Governor } from '../../../model/name-record';

/** A name that a build has governed, so that the builds which lack its rules leave it alone. */
@Entity('setting_base_names', { synchronize: false })
export class NameEntity {
  @PrimaryColumn('text')
  name!: string;

  /** Null once the name is retired. The other columns then protect its history. */
  @Column('text', { name: 'governed_by', nullable: true })
  governedBy!: Governor | null;

  @Column('text', { name: 'read_privilege', nullable: true })
  readPrivilege!: string | null;

  @Column('text', { name: 'write_privilege', nullable: true })
  writePrivilege!: string | null;

  @Column('boolean')
  secret!: boolean;
}
