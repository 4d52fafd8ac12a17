import {
  type NewSetting,
  s,
  type SettingSnapshot,
  type SettingValidationResult,
  type SettingValueValidator,
} from '../index';
import type { LocationService } from './location.service';
import { waveMaxOrders, waveMinOrders } from './wms.settings';

const direction = s.select(['ASC', 'DESC']);
const sortOrder = s.object({ name: direction, zone: direction, row: direction, column: direction, shelf: direction });

/** Administrators choose the names of these settings, so no definition can list them. A schema can still check their values. */
export function sortRule({ name, value }: NewSetting): SettingValidationResult {
  const { valid, message } = sortOrder.safeParseText(value ?? null, { name });
  return { valid, error: message };
}

export function isSwitchName(name: string): boolean {
  return name.startsWith('enable-') || name.startsWith('disable-');
}

export function onOrOff({ name, value }: NewSetting): SettingValidationResult {
  return { valid: !value || value === 'true' || value === 'false', error: `${name} must be true or false` };
}

export function mustBeKnownTo(locations: LocationService): SettingValueValidator {
  return async function knownLocation({ name, value }, { domain }) {
    return {
      valid: !value || (await locations.exists(domain.id, value)),
      error: `${name} must be one of this warehouse's locations`,
    };
  };
}

export function waveRange(proposed: SettingSnapshot): SettingValidationResult {
  const min = proposed.get(waveMinOrders);
  const max = proposed.get(waveMaxOrders);
  return { valid: min <= max, error: `wave-min-orders (${min}) cannot be above wave-max-orders (${max})` };
}
