import { Language } from '../../rules/language';
import { own } from '../../rules/objects';
import { baseTag, chooseLanguage, merge, type SettingTranslations } from '../../rules/translations';
import type { Context } from './model';

/** Returns one of the page's texts in the language in use. With a `count`, `(s)` marks an English plural. */
export type Translate = (text: string, params?: Readonly<Record<string, string | number>>) => string;

/** Each language is a file of its own, which is fetched when it is needed. */
const BUILT_IN: Readonly<Record<string, () => Promise<{ default: SettingTranslations }>>> = {
  de: () => import('../../languages/de.json'),
  ko: () => import('../../languages/ko.json'),
  ms: () => import('../../languages/ms.json'),
};
const STORAGE_KEY = 'setting-language';

/** The language in use: the visitor's choice, else the host's, else the browser's. */
export class Words {
  language = new Language('en', {});
  /** False until the first language has loaded. */
  ready = false;
  private visitorChoice = readChoice();
  /** Identifies what `language` was made from, so that it is not made again at each load. */
  private languageKey: string | undefined;

  constructor(private readonly host: { language?: string }) {}

  /** The tags of the languages that the visitor wants, the best first. */
  get wanted(): string[] {
    return [...this.chosen, ...navigator.languages];
  }

  readonly t: Translate = (text, params = {}) => {
    const { language } = this;
    const template = language.find('page', text, params) ?? text.replaceAll('(s)', params.count === 1 ? '' : 's');
    return template.replaceAll(/\{(\w+)\}/g, (placeholder, key: string) => {
      const value = own(params, key) ?? placeholder;
      return key === 'count' ? value.toLocaleString(language.locale) : String(value);
    });
  };

  /** Returns a label as it is written inside a sentence. German, for example, keeps its capitals. */
  inSentence(label: string): string {
    return ['en', 'ms'].includes(baseTag(this.language.tag)) ? label.toLowerCase() : label;
  }

  choose(tag: string): void {
    this.visitorChoice = tag;
    try {
      localStorage.setItem(STORAGE_KEY, tag);
    } catch {
      // Where storage is blocked, the choice lasts as long as the page.
    }
  }

  /**
   * Loads the language that the server has chosen, with the host's translations, or a built-in language if the server has not answered.
   * Returns the function that switches to the loaded language.
   */
  async prepare(context: Context | undefined): Promise<() => void> {
    const tag = context?.language ?? chooseLanguage(this.wanted, ['en', ...Object.keys(BUILT_IN)]) ?? 'en';
    const locale = this.localeFor(tag);
    const languageKey = JSON.stringify([tag, locale, context?.translations]);
    if (languageKey === this.languageKey) return () => undefined;
    // If the file cannot be loaded, the page is in English, and the next load asks again.
    const builtIn = await own(BUILT_IN, baseTag(tag))?.().catch(() => null);
    const language = new Language(
      builtIn === null ? 'en' : tag,
      merge(builtIn?.default, context?.translations),
      locale,
    );
    return () =>
      Object.assign(this, { language, languageKey: builtIn === null ? undefined : languageKey, ready: true });
  }

  private get chosen(): string[] {
    return [this.visitorChoice, this.host.language].filter((tag): tag is string =>
      /^[a-z]{2,3}(-\w+)*$/i.test(tag ?? ''),
    );
  }

  /** A visitor whose own language is not offered still writes numbers and dates their own way. */
  private localeFor(tag: string): string {
    const isSame = (other: string): boolean => baseTag(other) === baseTag(tag);
    const locale = this.chosen.some(isSame) ? navigator.languages.find(isSame) : navigator.language;
    try {
      return Intl.getCanonicalLocales(locale)[0] ?? tag;
    } catch {
      return tag;
    }
  }
}

function readChoice(): string | undefined {
  try {
    return localStorage.getItem(STORAGE_KEY) ?? undefined;
  } catch {
    return undefined;
  }
}
