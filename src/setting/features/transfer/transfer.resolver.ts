import { Inject, Injectable } from '@nestjs/common';
import type { TRANSFER_OPERATIONS } from '../../../contract/features/transfer';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { Answer, Call, GraphqlCall } from '../../transport/call';
import type { ResolverFor } from '../../transport/feature';
import { Transfer } from './transfer';

@Injectable()
export class TransferResolver implements ResolverFor<typeof TRANSFER_OPERATIONS> {
  constructor(
    @Inject(Transfer) private readonly transfer: Transfer,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  async exportFile({ caller, level, room, input: { format } }: GraphqlCall<'exportFile'>): Promise<string> {
    const pieces: Buffer[] = [];
    for await (const piece of await this.transfer.export(caller, format, level, room)) {
      await room.reserve(piece.length);
      pieces.push(piece);
    }
    return Buffer.concat(pieces).toString(format === 'XLSX' ? 'base64' : 'utf8');
  }

  importFile(call: Call<'importFile'>): Promise<Answer<'importFile'>> {
    return this.transfer.importSent(call, this.registry);
  }
}
