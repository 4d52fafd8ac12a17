import isEmail from 'validator/lib/isEmail';
import isIP from 'validator/lib/isIP';
import isMACAddress from 'validator/lib/isMACAddress';
import isURL from 'validator/lib/isURL';
import { isTimeZone } from '../dates';
import { isAmong } from '../identity';
import { Pattern } from '../pattern/pattern';
import { type RuleSpec, type RuleSpecs, SCALAR_TYPES } from './rule-spec';

const format = (matches: (text: string) => boolean): RuleSpec => ({
  types: ['text'],
  visibleOnly: true,
  passes: (text: string) => matches(text),
});

/** Parsers disagree on a backslash before the query: some find another host after it. */
const isWebAddress = (text: string): boolean =>
  /^https?:\/\/[^\\?#]*(?:[?#]|$)/i.test(text) &&
  // A host on an intranet has no top-level domain.
  isURL(text, { require_tld: false, allow_underscores: true }) &&
  URL.canParse(text);

/** Of any version and variant, as databases make and take them. */
export const isUuid = (text: string): boolean => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);

const affix = (method: 'startsWith' | 'endsWith', wanted: boolean): RuleSpec => ({
  params: { values: 'texts' },
  types: ['text'],
  passes: (text: string, { values }: { values: string[] }) => values.some((part) => text[method](part)) === wanted,
});

const listed = (wanted: boolean): RuleSpec => ({
  params: { values: 'values' },
  types: [...SCALAR_TYPES, 'boolean', 'time', 'duration'],
  passes: (value, { values }: { values: unknown[] }, { schema }) => isAmong(schema, value, values) === wanted,
});

type RegexRule = { pattern: string; flags?: string };

const patterns = new WeakMap<RegexRule, Pattern>();

function patternOf(rule: RegexRule): Pattern {
  const pattern = patterns.get(rule) ?? new Pattern(rule.pattern, rule.flags);
  patterns.set(rule, pattern);
  return pattern;
}

export const FORMAT: RuleSpecs = {
  EMAIL: format((text) => isEmail(text)),
  URL: format(isWebAddress),
  UUID: format(isUuid),
  IP: format((text) => isIP(text)),
  IPV4: format((text) => isIP(text, 4)),
  IPV6: format((text) => isIP(text, 6)),
  MAC_ADDRESS: format((text) => isMACAddress(text)),
  TIMEZONE: format(isTimeZone),
  // validator's own isAlpha knows one script at a time.
  ALPHA: format((text) => !/[^\p{L}\p{M}]/u.test(text)),
  ALPHA_NUM: format((text) => !/[^\p{L}\p{M}\p{N}]/u.test(text)),
  ALPHA_DASH: format((text) => !/[^\p{L}\p{M}\p{N}_-]/u.test(text)),
  STARTS_WITH: affix('startsWith', true),
  ENDS_WITH: affix('endsWith', true),
  DOESNT_START_WITH: affix('startsWith', false),
  DOESNT_END_WITH: affix('endsWith', false),
  REGEX: {
    params: { pattern: 'text' },
    extras: ['flags'],
    types: ['text'],
    prepare(rule) {
      if (typeof rule.pattern !== 'string') return rule;
      const { flags } = new RegExp(rule.pattern, rule.flags as string | undefined);
      return { ...rule, flags: flags || undefined };
    },
    passes: (text: string, rule: RegexRule, { budget }) => patternOf(rule).test(text, budget),
  },
  IN: listed(true),
  NOT_IN: listed(false),
};
