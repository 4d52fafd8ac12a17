import type { SettingBatchValidator, SettingCreateValidator, SettingUpdateValidator } from '../index';
import { enableOrderSync, orderSyncUrl } from './hub.settings';

export const syncNeedsUrl: SettingBatchValidator = (_patches, _existingById, { proposed, changed }) => {
  // A batch validator sees every write. Judging only the relevant ones keeps old mistakes from blocking other edits.
  if (!changed?.has(enableOrderSync.name) && !changed?.has(orderSyncUrl.name)) return { valid: true };
  return {
    valid: proposed?.text(enableOrderSync) !== 'true' || Boolean(proposed.text(orderSyncUrl)?.trim()),
    error: 'Order sync cannot be on without an order-sync-url',
  };
};

/** Use an update validator for a check that needs the old value. */
export const warnOfPostponement: SettingUpdateValidator = (existing, patch) =>
  existing.value && patch.value && patch.value > existing.value
    ? { valid: false, severity: 'WARNING', error: `This postpones the stocktake of ${existing.value}` }
    : { valid: true };

/** A create validator runs once, when the row is first made. */
export const remindToWatchInbox: SettingCreateValidator = ({ value }) =>
  /^no-?reply@/i.test(value ?? '')
    ? { valid: false, severity: 'WARNING', error: 'Customers will expect an answer from this address' }
    : { valid: true };
