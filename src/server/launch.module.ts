import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { LAUNCH, type Launch } from '../setting/config/launch';

/** Wraps the standalone module, or a host's root module, and tells SettingModule which of them it is in. */
@Module({})
export class LaunchModule {
  static around(root: Type | DynamicModule, launch: Launch, controllers: Type[] = []): DynamicModule {
    return {
      module: LaunchModule,
      global: true,
      imports: [root],
      controllers,
      providers: [{ provide: LAUNCH, useValue: launch }],
      exports: [LAUNCH],
    };
  }
}
