import { type DynamicModule, Module } from '@nestjs/common';
import { getRepositoryToken, TypeOrmModule } from '@nestjs/typeorm';
import type { Repository } from 'typeorm';
import { Location } from './location.entity';
import { LocationService } from './location.service';

@Module({})
export class LocationModule {
  static register(dataSource?: string): DynamicModule {
    return {
      module: LocationModule,
      imports: [TypeOrmModule.forFeature([Location], dataSource)],
      providers: [
        {
          provide: LocationService,
          inject: [getRepositoryToken(Location, dataSource)],
          useFactory: (locations: Repository<Location>) => LocationService.open(locations),
        },
      ],
      exports: [LocationService],
    };
  }
}
