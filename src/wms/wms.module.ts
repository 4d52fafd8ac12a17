import { type DynamicModule, Module } from '@nestjs/common';
import { SettingModule, type SettingValidatorRegistry } from '../index';
import { LocationModule } from './location.module';
import { LocationService } from './location.service';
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
          imports: [LocationModule.register(dataSource)],
          inject: [LocationService],
          register(registry: SettingValidatorRegistry, locations: LocationService) {
            registry.registerValidator('batch-picking-limit', validators.batchPickingLimit);
            registry.registerCreateValidator('minimum-seal-number', validators.minimumSealNumber);
            registry.registerUpdateValidator('minimum-seal-number', validators.minimumSealNumber);
            registry.registerValidator('stacking-option-limit', validators.stackingOptionLimit);
            registry.registerValidator('default-location', validators.mustBeKnownTo(locations));
            registry.registerValidator(/^wave-(min|max)-orders$/, validators.isWholeNumber);
            registry.registerPatternValidator(/^rule-for-/, validators.sortRule, validators.sortRule);
            registry.registerValidator(validators.isSwitchName, validators.onOrOff);
            registry.registerCrossValidator(['wave-min-orders', 'wave-max-orders'], validators.waveRange);
          },
        }),
      ],
    };
  }
}
