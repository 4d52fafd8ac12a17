import type { TableLookup } from './catalogue/database';
import type { RuleData, RuleOptions } from './schema-data';

type Scalar = string | number | boolean;
type Texts = string | readonly string[];

/** A date, `'today'`, `'now'`, or the name of another setting or property. */
type Moment = string | Date;

/** The catalogue's rules as methods. Each method returns a new schema, and throws if the rule does not suit the type. */
export abstract class RuleMethods {
  protected abstract add(rule: RuleData): this;

  prohibited(options?: RuleOptions): this {
    return this.add({ code: 'PROHIBITED', ...options });
  }

  requiredIf(other: string, values: Scalar | readonly Scalar[], options?: RuleOptions): this {
    return this.add({ code: 'REQUIRED_IF', other, values, ...options });
  }

  requiredUnless(other: string, values: Scalar | readonly Scalar[], options?: RuleOptions): this {
    return this.add({ code: 'REQUIRED_UNLESS', other, values, ...options });
  }

  prohibitedIf(other: string, values: Scalar | readonly Scalar[], options?: RuleOptions): this {
    return this.add({ code: 'PROHIBITED_IF', other, values, ...options });
  }

  requiredWith(others: Texts, options?: RuleOptions): this {
    return this.add({ code: 'REQUIRED_WITH', others, ...options });
  }

  requiredWithAll(others: Texts, options?: RuleOptions): this {
    return this.add({ code: 'REQUIRED_WITH_ALL', others, ...options });
  }

  requiredWithout(others: Texts, options?: RuleOptions): this {
    return this.add({ code: 'REQUIRED_WITHOUT', others, ...options });
  }

  requiredWithoutAll(others: Texts, options?: RuleOptions): this {
    return this.add({ code: 'REQUIRED_WITHOUT_ALL', others, ...options });
  }

  /**
   * Sets the least value of a number, length of a text or count of a list. `max`, `size` and `between` measure the same.
   * For a time, a duration or a decimal, give the bound as text of that type, such as `'5s'`.
   */
  min(min: number | string, options?: RuleOptions): this {
    return this.add({ code: 'MIN', min, ...options });
  }

  max(max: number | string, options?: RuleOptions): this {
    return this.add({ code: 'MAX', max, ...options });
  }

  size(size: number | string, options?: RuleOptions): this {
    return this.add({ code: 'SIZE', size, ...options });
  }

  between(min: number | string, max: number | string, options?: RuleOptions): this {
    return this.add({ code: 'BETWEEN', min, max, ...options });
  }

  multipleOf(step: number | string, options?: RuleOptions): this {
    return this.add({ code: 'MULTIPLE_OF', step, ...options });
  }

  /** No two items of a list may be equal. With `by`, no two items may have the same value in that property. */
  distinct(options?: RuleOptions): this;
  distinct(by: string, options?: RuleOptions): this;
  distinct(by?: string | RuleOptions, options?: RuleOptions): this {
    return this.add({ code: 'DISTINCT', ...(typeof by === 'string' ? { by } : by), ...options });
  }

  digits(digits: number, options?: RuleOptions): this {
    return this.add({ code: 'DIGITS', digits, ...options });
  }

  digitsBetween(min: number, max: number, options?: RuleOptions): this {
    return this.add({ code: 'DIGITS_BETWEEN', min, max, ...options });
  }

  decimals(min: number, max: number = min, options?: RuleOptions): this {
    return this.add({ code: 'DECIMALS', min, max, ...options });
  }

  /** `other` names another setting or, inside an object, a sibling property. If nothing has that name, `other` may be a value. */
  gt(other: string | number, options?: RuleOptions): this {
    return this.add({ code: 'GT', other, ...options });
  }

  gte(other: string | number, options?: RuleOptions): this {
    return this.add({ code: 'GTE', other, ...options });
  }

  lt(other: string | number, options?: RuleOptions): this {
    return this.add({ code: 'LT', other, ...options });
  }

  lte(other: string | number, options?: RuleOptions): this {
    return this.add({ code: 'LTE', other, ...options });
  }

  same(other: string, options?: RuleOptions): this {
    return this.add({ code: 'SAME', other, ...options });
  }

  different(other: string, options?: RuleOptions): this {
    return this.add({ code: 'DIFFERENT', other, ...options });
  }

  /** A property of an object must equal its sibling `<key>_confirmation`. */
  confirmed(options?: RuleOptions): this {
    return this.add({ code: 'CONFIRMED', ...options });
  }

  email(options?: RuleOptions): this {
    return this.add({ code: 'EMAIL', ...options });
  }

  /** The text must be a URL with one of the `schemes`, which are http and https by default. */
  url(options?: RuleOptions): this;
  url(schemes: Texts, options?: RuleOptions): this;
  url(schemes?: Texts | RuleOptions, options?: RuleOptions): this {
    const given = typeof schemes === 'string' || Array.isArray(schemes) ? { schemes } : (schemes as RuleOptions);
    return this.add({ code: 'URL', ...given, ...options });
  }

  hostname(options?: RuleOptions): this {
    return this.add({ code: 'HOSTNAME', ...options });
  }

  cidr(options?: RuleOptions): this {
    return this.add({ code: 'CIDR', ...options });
  }

  phone(options?: RuleOptions): this {
    return this.add({ code: 'PHONE', ...options });
  }

  cron(options?: RuleOptions): this {
    return this.add({ code: 'CRON', ...options });
  }

  uuid(options?: RuleOptions): this {
    return this.add({ code: 'UUID', ...options });
  }

  ip(options?: RuleOptions): this {
    return this.add({ code: 'IP', ...options });
  }

  ipv4(options?: RuleOptions): this {
    return this.add({ code: 'IPV4', ...options });
  }

  ipv6(options?: RuleOptions): this {
    return this.add({ code: 'IPV6', ...options });
  }

  timezone(options?: RuleOptions): this {
    return this.add({ code: 'TIMEZONE', ...options });
  }

  alpha(options?: RuleOptions): this {
    return this.add({ code: 'ALPHA', ...options });
  }

  macAddress(options?: RuleOptions): this {
    return this.add({ code: 'MAC_ADDRESS', ...options });
  }

  alphaNum(options?: RuleOptions): this {
    return this.add({ code: 'ALPHA_NUM', ...options });
  }

  alphaDash(options?: RuleOptions): this {
    return this.add({ code: 'ALPHA_DASH', ...options });
  }

  startsWith(values: Texts, options?: RuleOptions): this {
    return this.add({ code: 'STARTS_WITH', values, ...options });
  }

  endsWith(values: Texts, options?: RuleOptions): this {
    return this.add({ code: 'ENDS_WITH', values, ...options });
  }

  doesntStartWith(values: Texts, options?: RuleOptions): this {
    return this.add({ code: 'DOESNT_START_WITH', values, ...options });
  }

  doesntEndWith(values: Texts, options?: RuleOptions): this {
    return this.add({ code: 'DOESNT_END_WITH', values, ...options });
  }

  regex({ source, flags }: RegExp, options?: RuleOptions): this {
    return this.add({ code: 'REGEX', pattern: source, flags, ...options });
  }

  notRegex({ source, flags }: RegExp, options?: RuleOptions): this {
    return this.add({ code: 'NOT_REGEX', pattern: source, flags, ...options });
  }

  in(values: readonly Scalar[], options?: RuleOptions): this {
    return this.add({ code: 'IN', values, ...options });
  }

  notIn(values: readonly Scalar[], options?: RuleOptions): this {
    return this.add({ code: 'NOT_IN', values, ...options });
  }

  before(date: Moment, options?: RuleOptions): this {
    return this.add({ code: 'BEFORE', date, ...options });
  }

  after(date: Moment, options?: RuleOptions): this {
    return this.add({ code: 'AFTER', date, ...options });
  }

  beforeOrEqual(date: Moment, options?: RuleOptions): this {
    return this.add({ code: 'BEFORE_OR_EQUAL', date, ...options });
  }

  afterOrEqual(date: Moment, options?: RuleOptions): this {
    return this.add({ code: 'AFTER_OR_EQUAL', date, ...options });
  }

  dateEquals(date: Moment, options?: RuleOptions): this {
    return this.add({ code: 'DATE_EQUALS', date, ...options });
  }

  dateBetween(from: Moment, to: Moment, options?: RuleOptions): this {
    return this.add({ code: 'DATE_BETWEEN', from, to, ...options });
  }

  /** Each file must have one of these MIME types, such as `image/png` or `image/*`. */
  accept(types: Texts, options?: RuleOptions): this {
    return this.add({ code: 'ACCEPT', types, ...options });
  }

  /** Limits the size of each file. Give a number of bytes, or text such as `'2 MiB'`. */
  maxSize(max: number | string, options?: RuleOptions): this {
    return this.add({ code: 'MAXSIZE', max, ...options });
  }

  minWidth(min: number, options?: RuleOptions): this {
    return this.add({ code: 'MINWIDTH', min, ...options });
  }

  maxWidth(max: number, options?: RuleOptions): this {
    return this.add({ code: 'MAXWIDTH', max, ...options });
  }

  minHeight(min: number, options?: RuleOptions): this {
    return this.add({ code: 'MINHEIGHT', min, ...options });
  }

  maxHeight(max: number, options?: RuleOptions): this {
    return this.add({ code: 'MAXHEIGHT', max, ...options });
  }

  /** Limits the length of each recording, in seconds. */
  maxDuration(max: number, options?: RuleOptions): this {
    return this.add({ code: 'MAXDURATION', max, ...options });
  }

  exists(lookup: TableLookup): this {
    return this.add({ code: 'EXISTS', ...lookup });
  }

  unique(lookup: TableLookup): this {
    return this.add({ code: 'UNIQUE', ...lookup });
  }
}
