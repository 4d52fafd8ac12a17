import { toInstant, isDay } from './dates';
import { own } from './objects';
import { type SettingTranslations, type Translation, wordsOf } from './translations';

export type Params = Readonly<Record<string, unknown>>;

/** A message before it is put together. The template is English, and is the key of its translations. */
export interface Wording {
  template: string;
  params: Readonly<Record<string, string | number>>;
}

/** The length of a template without its placeholders. Of two templates that fit a text, the longer is the more specific. */
export const fixedLength = (template: string): number => template.replaceAll(/\{\w+\}/g, '').length;

/** Translates, and writes numbers and dates. The server and the page both use it, so that their messages read the same. */
export class Language {
  readonly decimalMark: string;
  private readonly plurals: Intl.PluralRules;
  /** The keys of `texts` that have placeholders, split at them. Those with the most fixed text come first. */
  private readonly patterns: { template: string; pieces: string[] }[];

  /** @param locale - Decides how numbers and dates are written. It may add a region to the tag. */
  constructor(
    readonly tag: string,
    readonly translations: SettingTranslations,
    readonly locale = tag,
  ) {
    this.plurals = new Intl.PluralRules(tag);
    this.decimalMark = (1.5).toLocaleString(locale, { numberingSystem: 'latn' }).charAt(1);
    this.patterns = Object.keys(translations.texts ?? {})
      .sort((a, b) => fixedLength(b) - fixedLength(a))
      .map((template) => ({ template, pieces: template.split(/\{(\w+)\}/) }))
      .filter(({ pieces }) => pieces.length > 1);
  }

  /** Looks up a template's translation. The plural form goes by the parameter `count`, or else by the parameter before `(s)`. */
  find(section: keyof SettingTranslations, template: string, params: Params = {}): string | undefined {
    const found: Translation | undefined = own(this.translations[section], template);
    if (typeof found !== 'object') return found;
    const count = params.count ?? params[/\{(\w+)\}[^{]*\(s\)/.exec(template)?.[1] ?? ''];
    return found[this.plurals.select(Number(count))] ?? found.other;
  }

  /** Looks up a host's text. A name such as `batch-size` is also found under the words that the page shows for it, "Batch size". */
  label(text: string): string | undefined {
    return this.find('texts', text) ?? this.find('texts', wordsOf(text));
  }

  /** Translates a template under `texts` and fills it in. A parameter that is a known label is translated too. */
  message({ template, params }: Wording): string | undefined {
    return this.find('texts', template, params)?.replaceAll(/\{(\w+)\}/g, (placeholder, name: string) => {
      const part = String(own(params, name) ?? placeholder);
      return this.label(part) ?? part;
    });
  }

  /** Translates a text whose template is not known, such as a validator's message. With no matching key, the text stays as it is. */
  finishedText(text: string): string {
    return this.matchKeys(text) ?? text;
  }

  /** Translates a text by the key that equals it, or else by the most specific of the accepted keys whose placeholders fit it. */
  matchKeys(text: string, accepts?: (key: string) => boolean): string | undefined {
    const whole = this.find('texts', text);
    if (whole !== undefined) return whole;
    for (const { template, pieces } of this.patterns) {
      const params = matchPattern(text, pieces);
      if (params && accepts?.(template) !== false) return this.message({ template, params });
    }
    return undefined;
  }

  /** Writes a number with this language's decimal mark. The digits are not grouped, so that a person can type them back. */
  number(value: number | string): string {
    return String(value).replace(/^(-?\d+)\.(?=\d+(e[+-]?\d+)?$)/i, `$1${this.decimalMark}`);
  }

  /** Writes a stored day or moment, and returns other text as it is. A moment is shown in `timeZone`, or in this machine's zone. */
  date(text: string, timeZone?: string): string {
    const day = { year: 'numeric', month: 'short', day: 'numeric', calendar: 'gregory' } as const;
    if (isDay(text)) return new Date(text).toLocaleDateString(this.locale, { ...day, timeZone: 'UTC' });
    const instant = toInstant(text);
    const second = instant?.getUTCSeconds() ? '2-digit' : undefined;
    const clock = { hour: '2-digit', minute: '2-digit', second, timeZoneName: 'short', timeZone } as const;
    return instant?.toLocaleString(this.locale, { ...day, ...clock }) ?? text;
  }
}

/** Finds what stands in `text` for each placeholder, without backtracking. In `pieces`, fixed text and placeholders alternate. */
function matchPattern(text: string, pieces: readonly string[]): Record<string, string> | undefined {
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
