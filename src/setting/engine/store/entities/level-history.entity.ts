import { Column, Entity } from 'typeorm';
import { HistoryColumns } from './history.entity';

/** What one revision did to one row of `LevelValueEntity`. */
@Entity('setting_base_level_history', { synchronize: false })
export class LevelHistoryEntity extends HistoryColumns {
  @Column('text')
  level!: string;
}
