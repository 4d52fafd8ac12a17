import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { MediaReference } from '../../../../rules';

/** An uploaded file. Values and history hold references to it, and never its bytes. */
@Entity('setting_base_media', { synchronize: false })
export class MediaEntity {
  @PrimaryColumn('text', { name: 'domain_id' })
  domainId!: string;

  @PrimaryColumn('uuid')
  id!: string;

  /** The setting and the partner that it was uploaded for. They decide who may read it until it is saved. */
  @Column('text')
  setting!: string;

  @Column('text', { name: 'partner_id' })
  partnerId!: string;

  /** The level of an override that is not a partner's. `partner_id` is then empty. */
  @Column('text', { nullable: true })
  level!: string | null;

  @Column('json')
  reference!: MediaReference;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;

  /** A sweep has found the file in a value or in history. Pruning the history and erasing a user clear this flag. */
  @Column('boolean')
  kept!: boolean;

  @Column('bytea')
  bytes!: Buffer;
}
