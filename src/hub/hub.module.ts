import { type DynamicModule, Module } from '@nestjs/common';
import { isEmail, isISO8601, isTimeZone, isURL } from 'class-validator';
import { SettingModule } from '../index';
import { isTextList, mustBe, syncNeedsUrl } from './hub.validators';

/** An example feature module: the settings of an order hub. */
@Module({})
export class HubModule {
  static register(): DynamicModule {
    return {
      module: HubModule,
      imports: [
        SettingModule.forFeature({
          name: 'HubModule',
          register(registry) {
            const rules = {
              'support-email': mustBe('an email address', (value) => isEmail(value)),
              'hub-time-zone': mustBe('a time zone', isTimeZone),
              'order-sync-minutes': mustBe(
                'a whole number from 1 to 1440',
                (value) => /^\d+$/.test(value) && +value >= 1 && +value <= 1440,
              ),
              'order-sync-mode': mustBe('push or pull', (value) => value === 'push' || value === 'pull'),
              'next-stocktake': mustBe(
                'a date after today',
                (value, today) => value.length === 10 && isISO8601(value, { strict: true }) && value > today,
              ),
              'allowed-carriers': mustBe('a JSON list of names', isTextList),
              'enable-order-sync': mustBe('true or false', (value) => value === 'true' || value === 'false'),
              'order-sync-url': mustBe('a URL', (value) => isURL(value, { require_protocol: true })),
            };
            for (const [name, validator] of Object.entries(rules)) registry.registerValidator(name, validator);
            registry.registerBatchValidator(syncNeedsUrl);
          },
        }),
      ],
    };
  }
}
