import { Entity, PrimaryColumn } from 'typeorm';

@Entity('wms_example_locations', { synchronize: false })
export class Location {
  @PrimaryColumn('text', { name: 'domain_id' })
  domainId!: string;

  @PrimaryColumn('text')
  name!: string;
}
