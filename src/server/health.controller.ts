import { Controller, Get, Inject, ServiceUnavailableException } from '@nestjs/common';
import { SettingService, type SettingStatus } from '../index';

@Controller('health')
export class HealthController {
  constructor(@Inject(SettingService) private readonly settings: SettingService) {}

  /** Liveness ignores the database, as restarting the process would not bring the database back. */
  @Get('live')
  live(): { status: string } {
    return { status: 'ok' };
  }

  /** The instance stays ready while its listener for notifications is down, as the poll still brings every change, only later. */
  @Get('ready')
  ready(): SettingStatus & { status: string } {
    const state = this.settings.status();
    if (!state.databaseReachable) throw new ServiceUnavailableException({ status: 'unavailable', ...state });
    return { status: 'ok', ...state };
  }
}
