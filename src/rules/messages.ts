import { own } from './objects';

/** By rule code. A variant after a dot, such as `MIN.text`, is for one kind of value. */
export const DEFAULT_MESSAGES: Readonly<Record<string, string>> = {
  'TYPE.text': '{name} must be text',
  'TYPE.number': '{name} must be a number',
  'TYPE.integer': '{name} must be a whole number',
  'TYPE.size': '{name} has too many digits',
  'TYPE.boolean': '{name} must be true or false',
  'TYPE.choice': '{name} must be one of {options}',
  'TYPE.date': '{name} must be a real date, such as 2026-03-01',
  'TYPE.datetime': '{name} must be a date and time with an offset, such as 2026-03-01T09:30:00+09:00',
  'TYPE.object': '{name} must be a JSON object',
  'TYPE.array': '{name} must be a JSON list',
  'TYPE.json': '{name} must be valid JSON',
  'TYPE.reference': '{name} must be the reference that an upload gave',
  'TYPE.oneFile': '{name} takes one file (it has no maxFiles), and this is a list of {actual}',
  'TYPE.kind': '{name} must be {kind}, and this is {actual}',
  'TYPE.null': '{name} may not be null',
  'LIMIT.depth': '{name} may be nested at most {max} deep (limits.jsonDepth)',
  UNKNOWN_KEY: '{name} is not expected here. Use {keys}',
  DUPLICATE_KEY: '{name} stands twice. Keep one',
  PRECISION: '{name} has more digits than a number keeps, and would be read as {actual}',
  'PRECISION.kept': '{name} has more digits than a number keeps. It is saved as written, and read as {actual}',
  REQUIRED: '{name} is required',
  PROHIBITED: '{name} must be left empty',
  REQUIRED_IF: '{name} is required when {other} is {values}',
  REQUIRED_WITH: '{name} is required with {others}',
  REQUIRED_WITH_ALL: '{name} is required when all of {others} are set',
  REQUIRED_WITHOUT: '{name} is required without {others}',
  REQUIRED_WITHOUT_ALL: '{name} is required when none of {others} is set',
  MIN: '{name} must be at least {min}',
  'MIN.text': '{name} must have at least {min} character(s)',
  'MIN.list': '{name} must have at least {min} item(s)',
  MAX: '{name} must be at most {max}',
  'MAX.text': '{name} must have at most {max} character(s)',
  'MAX.list': '{name} must have at most {max} item(s)',
  SIZE: '{name} must be {size}',
  'SIZE.text': '{name} must have exactly {size} character(s)',
  'SIZE.list': '{name} must have exactly {size} item(s)',
  BETWEEN: '{name} must be a number between {min} and {max}',
  'BETWEEN.text': '{name} must have between {min} and {max} characters',
  'BETWEEN.list': '{name} must have between {min} and {max} items',
  DIGITS: '{name} must be {digits} digit(s)',
  DIGITS_BETWEEN: '{name} must be between {min} and {max} digits',
  DECIMALS: '{name} must have between {min} and {max} decimal places',
  GT: '{name} must be greater than {other}',
  GTE: '{name} cannot be below {other}',
  LT: '{name} must be less than {other}',
  LTE: '{name} cannot be above {other}',
  SAME: '{name} must be the same as {other}',
  DIFFERENT: '{name} must differ from {other}',
  CONFIRMED: '{name} does not match its confirmation',
  EMAIL: '{name} must be an email address',
  URL: '{name} must be a web address that starts with https:// or http://',
  UUID: '{name} must be a UUID',
  IP: '{name} must be an IP address',
  IPV4: '{name} must be an IPv4 address',
  IPV6: '{name} must be an IPv6 address',
  MAC_ADDRESS: '{name} must be a MAC address',
  TIMEZONE: '{name} must be a time zone, such as Asia/Seoul',
  INVISIBLE: '{message}. It has {character} at position {position}',
  ALPHA: '{name} may hold letters only',
  ALPHA_NUM: '{name} may hold letters and digits only',
  ALPHA_DASH: '{name} may hold letters, digits, - and _ only',
  STARTS_WITH: '{name} must start with {values}',
  ENDS_WITH: '{name} must end with {values}',
  DOESNT_START_WITH: '{name} may not start with {values}',
  DOESNT_END_WITH: '{name} may not end with {values}',
  REGEX: '{name} is not in the expected format',
  'REGEX.slow': '{name} takes too long to check against its format. Shorten it',
  IN: '{name} must be one of {values}',
  NOT_IN: '{name} may not be {values}',
  BEFORE: '{name} must be before {date}',
  AFTER: '{name} must be after {date}',
  BEFORE_OR_EQUAL: '{name} cannot be after {date}',
  AFTER_OR_EQUAL: '{name} cannot be before {date}',
  DATE_EQUALS: '{name} must be {date}',
  DATE_BETWEEN: '{name} must be between {from} and {to}',
  EXISTS: '{name} refers to something that does not exist',
  UNIQUE: '{name} is already in use',
  ACCEPT: '{name} takes {types} (accept), and this is {actual}',
  MAXSIZE: '{name} may have at most {max} bytes (maxSize), and this has {actual}',
  MAXFILES: '{name} may have at most {max} file(s) (maxFiles), and this has {actual}',
  MINWIDTH: '{name} must be at least {min} pixels wide (minWidth), and this is {actual}',
  MAXWIDTH: '{name} may be at most {max} pixels wide (maxWidth), and this is {actual}',
  MINHEIGHT: '{name} must be at least {min} pixels high (minHeight), and this is {actual}',
  MAXHEIGHT: '{name} may be at most {max} pixels high (maxHeight), and this is {actual}',
  MAXDURATION: '{name} may last at most {max} second(s) (maxDuration), and this is {actual}',
  UNKNOWN_FILE:
    '{name} refers to a file that this domain does not have. A reference, as in an export, does not carry its file. Leave it out, and upload the file to this domain',
  ALTERED_REFERENCE: '{name} describes its file wrongly. Use the reference as the upload gave it',
  CUSTOM: '{name} is not valid',
};

export function templateFor(
  code: string,
  variant: string | undefined,
  replaced: Readonly<Record<string, string>> | undefined,
  warning = false,
): string {
  const find = (messages: typeof replaced): string | undefined =>
    own(messages, `${code}.${variant}`) ?? own(messages, code);
  const standard = find(DEFAULT_MESSAGES);
  // A value that only earns a warning is accepted, so its message must not read as a refusal.
  const worded = warning ? standard?.replace(/ (must|may) /, ' should ').replace(' cannot ', ' should not ') : standard;
  return find(replaced) ?? worded ?? templateFor('CUSTOM', undefined, replaced);
}

/** `{n} item(s)` becomes "1 item" or "2 items". A placeholder that names no setting stays as it is. */
export function fill(template: string, params: Readonly<Record<string, unknown>>): string {
  return template.replaceAll(/\{(\w+)\}(?:( \w+)\(s\))?/g, (whole, key: string, noun?: string) => {
    const value = own(params, key) as string | number | unknown[] | undefined;
    if (value === undefined) return whole;
    return `${Array.isArray(value) ? value.join(', ') : value}${noun === undefined ? '' : value === 1 ? noun : `${noun}s`}`;
  });
}
