import { InvalidArgumentError } from 'commander';
import { isTimeZone } from '../rules/dates';
import { isId, MAX_ID_BYTES } from '../setting/core/text';

export function parseId(text: string): string {
  if (!isId(text)) throw new InvalidArgumentError(`An id has 1 to ${MAX_ID_BYTES} bytes.`);
  return text;
}

export function parseTimeZone(text: string): string {
  if (!isTimeZone(text)) throw new InvalidArgumentError('Give an IANA zone such as Asia/Seoul.');
  return text;
}
