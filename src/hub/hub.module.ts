import { type DynamicModule, Module } from '@nestjs/common';
import { SettingModule } from '../index';
import { HUB_SETTINGS, nextStocktake, supportEmail } from './hub.settings';
import { remindToWatchInbox, syncNeedsUrl, warnOfPostponement } from './hub.validators';

/** An example feature module: the settings of an order hub. */
@Module({})
export class HubModule {
  static register(): DynamicModule {
    return {
      module: HubModule,
      imports: [
        SettingModule.forFeature({
          name: 'HubModule',
          settings: HUB_SETTINGS,
          register(registry) {
            registry.registerCreateValidator(supportEmail.name, remindToWatchInbox);
            registry.registerUpdateValidator(nextStocktake.name, warnOfPostponement);
            registry.registerBatchValidator(syncNeedsUrl);
          },
        }),
      ],
    };
  }
}
