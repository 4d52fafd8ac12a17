import type { SettingBatchValidator, SettingValueValidator } from '../index';

/** Passes over an empty value, which means "not set". */
export function mustBe(what: string, test: (value: string, today: string) => boolean): SettingValueValidator {
  return ({ name, value }, { domain }) => {
    const today = new Date().toLocaleDateString('sv', { timeZone: domain.timezone ?? 'UTC' });
    return { valid: !value || test(value, today), error: `${name} must be ${what}` };
  };
}

export function isTextList(value: string): boolean {
  try {
    const list: unknown = JSON.parse(value);
    return Array.isArray(list) && list.every((item) => typeof item === 'string');
  } catch {
    return false;
  }
}

export const syncNeedsUrl: SettingBatchValidator = (_patches, _existingById, { proposed, changed }) => {
  // A batch validator sees every write. Judging only the relevant ones keeps old mistakes from blocking other edits.
  if (!changed?.has('enable-order-sync') && !changed?.has('order-sync-url')) return { valid: true };
  return {
    valid: proposed?.text('enable-order-sync') !== 'true' || Boolean(proposed.text('order-sync-url')),
    error: 'Order sync cannot be on without an order-sync-url',
  };
};
