import { Column, Entity } from 'typeorm';
import { ValueColumns } from './value.entity';

/** A global value, or an override of another kind than a partner's. */
@Entity('setting_base_level_values', { synchronize: false })
export class LevelValueEntity extends ValueColumns {
  /** `global`, or `kind:id`. */
  @Column('text')
  level!: string;
}
