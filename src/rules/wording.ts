// Makes the message for a rule that has failed.
import type { RuleContext } from './context';
import type { Language, Params } from './language';
import { DEFAULT_MESSAGES } from './messages';
import { own } from './objects';
import type { RuleData, ValueType } from './schema-data';
import { baseTag } from './translations';

type Options = Pick<RuleContext, 'messages' | 'language' | 'timezone'>;

export interface Failure {
  rule: RuleData;
  /** Chooses among the rule's messages. */
  variant?: string;
  /** The type of the value that failed. */
  type: ValueType;
  /** The values of the placeholders, including `name`. */
  params: Params;
}

export function messageFor({ rule, variant, type, params }: Failure, options: Options): string {
  const { messages, language } = options;
  const standard = findTemplate(DEFAULT_MESSAGES, rule.code, variant);
  const hostTemplate =
    rule.message ?? findTemplate(messages, rule.code, variant) ?? (standard ? undefined : messages?.CUSTOM);
  const defaultTemplate = standard ?? (DEFAULT_MESSAGES.CUSTOM as string);
  let template = translate(hostTemplate ?? defaultTemplate, language, params);
  // A value that only earns a warning is accepted, so its message must not read as a refusal.
  const advice = defaultTemplate.replace(/ (must|may) /, ' should ').replace(' cannot ', ' should not ');
  if (hostTemplate === undefined && rule.severity === 'WARNING' && advice !== defaultTemplate)
    template =
      template === defaultTemplate
        ? advice
        : fill(translate('{message} (recommended)', language), { message: template });
  // A value with an invisible character looks right, so even a message of the host's own must point that character out.
  if (variant === 'invisible') {
    const frame = translate(messages?.INVISIBLE ?? (DEFAULT_MESSAGES.INVISIBLE as string), language);
    template = fill(frame, { message: template.replace(/\.$/, '') });
  }
  if (!language || baseTag(language.tag) === 'en') return fill(template, params);
  return fill(template, localiseParams(params, type, language, options.timezone));
}

export function translate(template: string, language: Language | undefined, params?: Params): string {
  return language?.find('texts', template, params) ?? language?.find('rules', template, params) ?? template;
}

/** Fills in a template. `{n} item(s)` becomes "1 item" or "2 items". The noun may have two words. An unknown placeholder stays as it is. */
export function fill(template: string, params: Params): string {
  return template.replaceAll(/\{(\w+)\}(?:((?: \w+){1,2})\(s\))?/g, (whole, key: string, noun?: string) => {
    const value = own(params, key) as string | number | unknown[] | undefined;
    if (value === undefined) return whole;
    // In "{name} has error(s)", nothing is counted.
    if (noun?.includes(' ', 1) && !/^\d/.test(String(value))) return `${String(value)}${noun}(s)`;
    return `${Array.isArray(value) ? value.join(', ') : value}${noun === undefined ? '' : String(value) === '1' ? noun : `${noun}s`}`;
  });
}

function findTemplate(messages: Options['messages'], code: string, variant: string | undefined): string | undefined {
  return own(messages, `${code}.${variant}`) ?? own(messages, code);
}

function localiseParams(params: Params, type: ValueType, language: Language, timezone = 'UTC'): Params {
  const word = (text: string): string => language.find('rules', text) ?? text;
  const written = (key: string, value: unknown): unknown => {
    if (Array.isArray(value)) {
      const items = value.map((item) => written(key, item));
      // Numbers such as 1,5 and 2,5 cannot be separated by commas.
      return type === 'number' || type === 'decimal' ? items.join('; ') : items;
    }
    if (typeof value === 'number') return language.number(value);
    if (typeof value !== 'string' || key === 'name') return value;
    if (key === 'character') return value.replace(/^.*(?= \()/, word);
    if (key === 'kind' || (key === 'actual' && value === 'unknown')) return word(value);
    if (type === 'date' || type === 'datetime')
      return value === 'today' || value === 'now' ? word(value) : language.date(value, timezone);
    return type === 'number' || type === 'decimal' ? language.number(value) : value;
  };
  return Object.fromEntries(Object.entries(params).map(([key, value]) => [key, written(key, value)]));
}
