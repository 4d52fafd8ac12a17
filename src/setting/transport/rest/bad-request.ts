import { SettingError } from '../../model/setting-error';
import { violationAt } from '../../model/violation';

/** The refusal of a request that never reaches the write path, in the form of those that do. */
export function badRequest(message: string): SettingError {
  return new SettingError('BAD_USER_INPUT', message, [violationAt({}, { code: 'SHAPE', message })]);
}

/** Quotes the start of a text that a client sent, which may be of any length. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 100));
}
