import { InvalidArgumentError, Option } from 'commander';
import { isTimeZone } from '../rules/dates';
import { isId, MAX_ID_BYTES } from '../setting/core/text';

export function parseId(text: string): string {
  if (!isId(text)) throw new InvalidArgumentError(`An id has 1 to ${MAX_ID_BYTES} bytes.`);
  return text;
}

function parseTimeZone(text: string): string {
  if (!isTimeZone(text)) throw new InvalidArgumentError('Give an IANA zone such as Asia/Seoul.');
  return text;
}

export const domainOption = (description: string): Option =>
  new Option('--domain <id>', description).argParser(parseId);

export const timezoneOption = (description: string): Option =>
  new Option('--timezone <zone>', description).argParser(parseTimeZone);
