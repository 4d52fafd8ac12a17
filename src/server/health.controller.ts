import { Controller, Get, Inject, ServiceUnavailableException } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { Database } from '../setting/store/database';

@Controller('health')
export class HealthController {
  constructor(@Inject(ModuleRef) private readonly moduleRef: ModuleRef) {}

  /** Says nothing of the database: restarting the process would not bring that back. */
  @Get('live')
  live(): { status: string } {
    return { status: 'ok' };
  }

  @Get('ready')
  async ready(): Promise<{ status: string }> {
    try {
      await this.moduleRef.get(Database, { strict: false }).read((session) => session.query('SELECT 1'));
      return { status: 'ok' };
    } catch {
      throw new ServiceUnavailableException({ status: 'unavailable' });
    }
  }
}
