import isEmail from 'validator/lib/isEmail';
import isFQDN from 'validator/lib/isFQDN';
import isIP from 'validator/lib/isIP';
import isMACAddress from 'validator/lib/isMACAddress';
import isURL from 'validator/lib/isURL';
import { isTimeZone } from '../dates';
import { isAmong } from '../identity';
import { Pattern } from '../pattern/pattern';
import { hasHostBits, isCidr } from './cidr';
import { judgeCron } from './cron';
import { type RuleSpec, type RuleSpecs, SCALAR_TYPES } from './rule-spec';

const format = (matches: (text: string) => boolean): RuleSpec => ({
  types: ['text'],
  visibleOnly: true,
  passes: (text: string) => matches(text),
});

/** A backslash before the query is refused, because some URL parsers read what follows it as another host. */
const isAddress = (text: string, protocols: string[]): boolean =>
  protocols.includes(/^([^:]*):\/\/[^\\?#]*(?:[?#]|$)/.exec(text)?.[1]?.toLowerCase() ?? '') &&
  // A host on an intranet has no top-level domain.
  isURL(text, { protocols, require_tld: false, allow_underscores: true, allow_trailing_dot: true }) &&
  URL.canParse(text);

type UrlRule = { schemes?: string[] };

export const allowedSchemes = ({ schemes = ['http', 'https'] }: UrlRule): string[] => schemes;

/** DNS resolvers take only ASCII, so a name in another script must be in Punycode. A final dot stands for the root. */
const isHostname = (text: string): boolean =>
  /^[\w.-]{1,253}\.?$/.test(text) && isFQDN(text, { require_tld: false, allow_trailing_dot: true });

/** Accepts a UUID of any version and variant, as databases do. */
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

function cachedPattern(rule: RegexRule): Pattern {
  const pattern = patterns.get(rule) ?? new Pattern(rule.pattern, rule.flags);
  patterns.set(rule, pattern);
  return pattern;
}

const matching = (wanted: boolean): RuleSpec => ({
  params: { pattern: 'text' },
  extras: ['flags'],
  types: ['text'],
  prepare(rule) {
    if (typeof rule.pattern !== 'string') return rule;
    const { flags } = new RegExp(rule.pattern, rule.flags as string | undefined);
    return { ...rule, flags: flags || undefined };
  },
  passes(text: string, rule: RegexRule, { budget }) {
    const matches = cachedPattern(rule).test(text, budget);
    return matches === undefined ? undefined : matches === wanted;
  },
});

export const FORMAT: RuleSpecs = {
  EMAIL: format(isEmail),
  URL: {
    params: { schemes: 'schemes' },
    optional: true,
    types: ['text'],
    visibleOnly: true,
    passes: (text: string, rule: UrlRule) => isAddress(text, allowedSchemes(rule)),
    details: (_, { schemes }: UrlRule) => (schemes ? { example: `${schemes[0]}://example.com` } : {}),
    variant: ({ schemes }: UrlRule) => schemes && 'schemes',
  },
  HOSTNAME: format(isHostname),
  UUID: format(isUuid),
  IP: format(isIP),
  IPV4: format((text) => isIP(text, 4)),
  IPV6: format((text) => isIP(text, 6)),
  CIDR: { ...format(isCidr), caution: (text: string) => (hasHostBits(text) ? 'hostBits' : undefined) },
  PHONE: format((text) => /^\+[1-9]\d{6,14}$/.test(text)),
  CRON: {
    ...format((text) => !judgeCron(text).fault),
    anySpace: true,
    variant: (_, __, text) => judgeCron(text as string).fault,
    caution: (text: string) => judgeCron(text).caution,
  },
  MAC_ADDRESS: format(isMACAddress),
  TIMEZONE: format(isTimeZone),
  // The `validator` package's isAlpha accepts only one script at a time.
  ALPHA: format((text) => !/[^\p{L}\p{M}]/u.test(text)),
  ALPHA_NUM: format((text) => !/[^\p{L}\p{M}\p{N}]/u.test(text)),
  ALPHA_DASH: format((text) => !/[^\p{L}\p{M}\p{N}_-]/u.test(text)),
  STARTS_WITH: affix('startsWith', true),
  ENDS_WITH: affix('endsWith', true),
  DOESNT_START_WITH: affix('startsWith', false),
  DOESNT_END_WITH: affix('endsWith', false),
  REGEX: matching(true),
  NOT_REGEX: matching(false),
  IN: listed(true),
  NOT_IN: listed(false),
};
