import { type DynamicModule, Module } from '@nestjs/common';
import { SettingModule, type SettingValidatorRegistry } from '../index';
import { LocationModule } from './location.module';
import { LocationService } from './location.service';
import { defaultLocation, waveMaxOrders, waveMinOrders, WMS_SETTINGS } from './wms.settings';
import * as validators from './wms.validators';

/** An example feature module: the settings of a warehouse. */
@Module({})
export class WmsModule {
  /** `dataSource` names the TypeORM data source that holds the locations, if not the default. */
  static register({ dataSource }: { dataSource?: string } = {}): DynamicModule {
    return {
      module: WmsModule,
      imports: [
        SettingModule.forFeature({
          name: 'WmsModule',
          settings: WMS_SETTINGS,
          levels: ['site'],
          imports: [LocationModule.register(dataSource)],
          inject: [LocationService],
          register(registry: SettingValidatorRegistry, locations: LocationService) {
            registry.registerValidator(defaultLocation.name, validators.mustBeKnownTo(locations));
            registry.registerSuggestions(defaultLocation, (search, { domain, limit }) =>
              locations.search(domain.id, search, limit),
            );
            registry.registerValidator(validators.isSwitchName, validators.onOrOff);
            registry.registerPatternValidator(/^rule-for-/, validators.sortRule, validators.sortRule);
            registry.registerCrossValidator([waveMinOrders.name, waveMaxOrders.name], validators.waveRange);
          },
        }),
      ],
    };
  }
}
