import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { SettingUser } from '../../../model/identity';

/** One committed write. */
@Entity('setting_base_revisions', { synchronize: false })
export class RevisionEntity {
  @PrimaryColumn('text', { name: 'domain_id' })
  domainId!: string;

  @PrimaryColumn('integer')
  revision!: number;

  /** Random. After a backup is restored, a revision's number is used again, but its stamp is not. */
  @Column('uuid')
  stamp!: string;

  @Column('timestamptz')
  at!: Date;

  @Column('jsonb', { nullable: true })
  writer!: SettingUser | null;

  @Column('text', { nullable: true })
  comment!: string | null;

  /** The storage format of the release that wrote it. Null before format 3. */
  @Column('smallint', { nullable: true })
  format!: number | null;
}
