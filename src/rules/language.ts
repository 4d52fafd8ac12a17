import { instantOf, isDay } from './dates';
import { own } from './objects';
import { baseOf, type SettingTranslations, type Translation, wordsOf } from './translations';

type Params = Readonly<Record<string, unknown>>;

/** Translates, and writes numbers and dates. The server and the page both use it, so that they word a fault alike. */
export class Language {
  readonly decimalMark: string;
  private readonly plurals: Intl.PluralRules;
  /** The keys of `texts` that have placeholders, split at them. Those with the most fixed text come first. */
  private readonly templates: string[][];

  /** @param locale - For numbers and dates, if it says more than the tag does. */
  constructor(
    readonly tag: string,
    readonly translations: SettingTranslations,
    readonly locale = tag,
  ) {
    this.plurals = new Intl.PluralRules(tag);
    this.decimalMark = (1.5).toLocaleString(locale, { numberingSystem: 'latn' }).charAt(1);
    const fixedLength = (key: string): number => key.replaceAll(/\{\w+\}/g, '').length;
    this.templates = Object.keys(translations.texts ?? {})
      .sort((a, b) => fixedLength(b) - fixedLength(a))
      .map((key) => key.split(/\{(\w+)\}/))
      .filter((pieces) => pieces.length > 1);
  }

  get isEnglish(): boolean {
    return baseOf(this.tag) === 'en';
  }

  /** The translation of a template, in the plural form that its count needs. In English, that is the count before `(s)`. */
  find(section: keyof SettingTranslations, template: string, params: Params = {}): string | undefined {
    const found: Translation | undefined = own(this.translations[section], template);
    if (typeof found !== 'object') return found;
    const count = params.count ?? params[/\{(\w+)\}[^{]*\(s\)/.exec(template)?.[1] ?? ''];
    return found[this.plurals.select(Number(count))] ?? found.other;
  }

  /** The translation of a host's text. A name is also known by the words that the page makes of it. */
  label(text: string): string | undefined {
    return this.find('texts', text) ?? this.find('texts', wordsOf(text));
  }

  /** Translates a message that has been put together already, as a validator's is. One that is not known stays as it is. */
  message(text: string): string {
    const whole = this.find('texts', text);
    if (whole !== undefined) return whole;
    for (const pieces of this.templates) {
      const params = paramsIn(text, pieces);
      if (!params) continue;
      const key = pieces.map((piece, n) => (n % 2 ? `{${piece}}` : piece)).join('');
      return (this.find('texts', key, params) as string).replaceAll(/\{(\w+)\}/g, (placeholder, name: string) => {
        const part = own(params, name) ?? placeholder;
        return this.label(part) ?? part;
      });
    }
    return text;
  }

  /** The same digits with this language's decimal mark. They are not grouped, so that they can be typed back. */
  number(value: number | string): string {
    return String(value).replace(/^(-?\d+)\.(?=\d+(e[+-]?\d+)?$)/i, `$1${this.decimalMark}`);
  }

  /** A stored day or moment. Other text stays as it is. @param timeZone - For a moment. By default, this machine's. */
  date(text: string, timeZone?: string): string {
    const day = { year: 'numeric', month: 'short', day: 'numeric', calendar: 'gregory' } as const;
    if (isDay(text)) return new Date(text).toLocaleDateString(this.locale, { ...day, timeZone: 'UTC' });
    const instant = instantOf(text);
    const second = instant?.getUTCSeconds() ? '2-digit' : undefined;
    const clock = { hour: '2-digit', minute: '2-digit', second, timeZoneName: 'short', timeZone } as const;
    return instant?.toLocaleString(this.locale, { ...day, ...clock }) ?? text;
  }
}

/** What stands in `text` for each placeholder. `pieces` has fixed text and placeholders' names in turn. It does not backtrack. */
function paramsIn(text: string, pieces: readonly string[]): Record<string, string> | undefined {
  const [first, last] = [pieces[0], pieces.at(-1)] as [string, string];
  if (!text.startsWith(first) || !text.endsWith(last)) return undefined;
  const params: [string, string][] = [];
  let at = first.length;
  for (let n = 1; n < pieces.length; n += 2) {
    const next = pieces[n + 1] as string;
    const end = n + 2 === pieces.length ? text.length - last.length : text.indexOf(next, at + 1);
    if (end <= at) return undefined;
    params.push([pieces[n] as string, text.slice(at, end)]);
    at = end + next.length;
  }
  return Object.fromEntries(params);
}
