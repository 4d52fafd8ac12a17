import type { NewSetting, SettingSnapshot, SettingValidationResult, SettingValueValidator } from '../index';
import type { LocationService } from './location.service';

const SORT_FIELDS = ['name', 'zone', 'row', 'column', 'shelf'];

const valid: SettingValidationResult = { valid: true };
const invalid = (error: string): SettingValidationResult => ({ valid: false, error });

function wholeNumber(text: string | null | undefined): number {
  return /^\s*-?\d+\s*$/.test(text ?? '') && Number.isSafeInteger(Number(text)) ? Number(text) : NaN;
}

function jsonObject(text: string): Record<string, unknown> | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
    return typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed) ? { ...parsed } : undefined;
  } catch {
    return undefined;
  }
}

export function batchPickingLimit({ name, value }: NewSetting): SettingValidationResult {
  const limit = wholeNumber(value);
  if (!(limit >= 1 && limit <= 1000)) return invalid(`${name} must be a number between 1 and 1000`);
  return limit > 500 ? { valid: false, severity: 'WARNING', error: 'Batches over 500 slow picking down' } : valid;
}

export function minimumSealNumber({ name, value }: NewSetting): SettingValidationResult {
  if (!value?.trim()) return invalid(`${name} is required`);
  if (!/^\s*-?\d+(\.\d+)?\s*$/.test(value)) return invalid(`${name} must be a number`);
  if (Number.isNaN(wholeNumber(value))) return invalid(`${name} must be a whole number`);
  return Number(value) < 0 ? invalid(`${name} cannot be negative`) : valid;
}

export function stackingOptionLimit({ name, value }: NewSetting): SettingValidationResult {
  if (!value) return valid;
  const { Min, Max } = jsonObject(value) ?? {};
  const ordered = typeof Min === 'number' && typeof Max === 'number' && Min >= 0 && Min <= Max;
  return ordered ? valid : invalid(`${name} must be JSON such as {"Min":1,"Max":3}, with 0 ≤ Min ≤ Max`);
}

export function isWholeNumber({ name, value }: NewSetting): SettingValidationResult {
  return !value || wholeNumber(value) >= 0 ? valid : invalid(`${name} must be a whole number`);
}

export function sortRule({ name, value }: NewSetting): SettingValidationResult {
  if (!value) return valid;
  const rule = jsonObject(value);
  if (!rule) return invalid(`${name} must be a JSON object such as {"zone":"ASC"}`);
  for (const [field, direction] of Object.entries(rule)) {
    if (!SORT_FIELDS.includes(field)) return invalid(`${name} can sort by ${SORT_FIELDS.join(', ')} only`);
    if (direction !== 'ASC' && direction !== 'DESC') return invalid(`${name} must sort ${field} by ASC or DESC`);
  }
  return valid;
}

export function isSwitchName(name: string): boolean {
  return name.startsWith('enable-') || name.startsWith('disable-');
}

export function onOrOff({ name, value }: NewSetting): SettingValidationResult {
  return !value || value === 'true' || value === 'false' ? valid : invalid(`${name} must be true or false`);
}

export function mustBeKnownTo(locations: LocationService): SettingValueValidator {
  return async function knownLocation({ name, value }, { domain }) {
    return !value || (await locations.exists(domain.id, value))
      ? valid
      : invalid(`${name} must be one of this warehouse's locations`);
  };
}

export function waveRange(proposed: SettingSnapshot): SettingValidationResult {
  const min = wholeNumber(proposed.text('wave-min-orders') || '1');
  const max = wholeNumber(proposed.text('wave-max-orders') || '50');
  return min > max ? invalid(`wave-min-orders (${min}) cannot be above wave-max-orders (${max})`) : valid;
}
