import { TRANSFER_OPERATIONS } from '../../../contract/features/transfer';
import { api, type BuiltInFeature } from '../../transport/feature';
import { Transfer } from './transfer';
import { TransferResolver } from './transfer.resolver';
import { TransferRestHandlers } from './transfer.rest';

/** Export to files, and import from them. */
export const transferFeature: BuiltInFeature = {
  providers: [Transfer],
  api: api(TRANSFER_OPERATIONS, { resolver: TransferResolver, restHandlers: TransferRestHandlers }),
};
