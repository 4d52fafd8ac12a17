import { Inject, Injectable } from '@nestjs/common';
import { MEDIA_TYPE_OF, type TRANSFER_OPERATIONS } from '../../../contract/features/transfer';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { type Answer, type Call, OwnAnswer, type RestCall } from '../../transport/call';
import type { RestHandlersFor } from '../../transport/feature';
import { Transfer } from './transfer';

@Injectable()
export class TransferRestHandlers implements RestHandlersFor<typeof TRANSFER_OPERATIONS> {
  constructor(
    @Inject(Transfer) private readonly transfer: Transfer,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  async exportFile({ reply, caller, level, room, input }: RestCall<'exportFile'>): Promise<OwnAnswer> {
    const format = input.format ?? 'CSV';
    const file = await this.transfer.export(caller, format, level, room);
    reply
      .header('content-type', MEDIA_TYPE_OF[format] + (format === 'XLSX' ? '' : '; charset=utf-8'))
      .header('content-disposition', `attachment; filename="settings.${format.toLowerCase()}"`)
      .header('x-content-type-options', 'nosniff')
      .header('cache-control', 'no-store');
    return new OwnAnswer(file);
  }

  importFile(call: Call<'importFile'>): Promise<Answer<'importFile'>> {
    return this.transfer.importSent(call, this.registry);
  }
}
