import de from '../../languages/de.json';
import ko from '../../languages/ko.json';
import ms from '../../languages/ms.json';
import { Language } from '../../rules/language';
import { isRecord, own, refuseUnknownKeys, within } from '../../rules/objects';
import { baseTag, chooseLanguage, merge, SECTIONS, type SettingTranslations } from '../../rules/translations';
import type { SettingModuleOptions } from './options.types';

const BUILT_IN: Readonly<Record<string, SettingTranslations>> = { en: {}, de, ko, ms };
const PLURAL_FORMS = ['zero', 'one', 'two', 'few', 'many', 'other'];
/** The most languages that are read from an `Accept-Language` header. A browser names only a few. */
const MOST_ACCEPTED = 20;

export class Languages {
  readonly offered: readonly string[];
  private readonly hostTranslations: Readonly<Record<string, SettingTranslations>>;
  private readonly cache = new Map<string, Language>();

  constructor({ languages, translations = {} }: Pick<SettingModuleOptions, 'languages' | 'translations'>) {
    if (!isRecord(translations))
      throw new Error('The option "translations" must name each language, as in { de: { texts: { … } } }.');
    for (const [tag, given] of Object.entries(translations))
      within(`The translations for "${tag}"`, () => checkTranslations(tag, given));
    const known = Object.keys({ ...BUILT_IN, ...translations });
    const isKnown = (tag: string): boolean => known.includes(tag);
    if (languages !== undefined && !(Array.isArray(languages) && languages.length > 0 && languages.every(isKnown)))
      throw new Error(
        `The option "languages" must list some of ${known.join(', ')}. Add another under "translations".`,
      );
    this.offered = [...new Set(languages ?? known)];
    this.hostTranslations = translations;
  }

  /** Returns the language that a request's `Accept-Language` asks for, or undefined if none of its languages is offered. */
  askedFor(header: string | undefined): Language | undefined {
    const tag = typeof header === 'string' && chooseLanguage(acceptedLanguages(header), this.offered);
    return tag ? this.get(tag) : undefined;
  }

  /** The tag of the language for a visitor who asks for no offered language. */
  get fallback(): string {
    return chooseLanguage(['en'], this.offered) ?? (this.offered[0] as string);
  }

  /** Returns the host's own translations for a tag. Those for a region, such as `de-CH`, build on those for its language. */
  ofHost(tag: string): SettingTranslations {
    return merge(own(this.hostTranslations, baseTag(tag)), own(this.hostTranslations, tag));
  }

  /** Returns a line for the log about each language that the host has added and that lacks some of the built-in texts. */
  gaps(): string[] {
    const added = this.offered.filter((tag) => !own(BUILT_IN, baseTag(tag)));
    return added.flatMap((tag) => {
      const translations = this.ofHost(tag);
      const missing = SECTIONS.flatMap((section) =>
        Object.keys(de[section]).filter((key) => !own(translations[section], key)),
      );
      return missing.length === 0
        ? []
        : `The language "${tag}" lacks ${missing.length} of the built-in texts, such as "${missing[0]}". They stay in English.`;
    });
  }

  private get(tag: string): Language {
    const language = this.cache.get(tag) ?? new Language(tag, merge(own(BUILT_IN, baseTag(tag)), this.ofHost(tag)));
    this.cache.set(tag, language);
    return language;
  }
}

/** The tags of an `Accept-Language` header, the most preferred first. */
function acceptedLanguages(header: string): string[] {
  return header
    .split(',', MOST_ACCEPTED)
    .map((entry) => ({
      tag: entry.replace(/;.*/s, '').trim(),
      weight: Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1),
    }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ tag }) => tag);
}

function checkTranslations(tag: string, given: unknown): void {
  if (!/^[a-z]{2,3}(-[A-Z][a-z]{3})?(-([A-Z]{2}|\d{3}))?$/.test(tag))
    throw new Error('Name the language by a tag such as fr, pt-BR or zh-Hant.');
  if (!isRecord(given)) throw new Error(`They must be an object with any of ${SECTIONS.join(', ')}.`);
  refuseUnknownKeys(given, SECTIONS);
  for (const [section, texts = {}] of Object.entries(given)) {
    if (!isRecord(texts)) throw new Error(`"${section}" must give a translation for each text.`);
    for (const [text, translation] of Object.entries(texts)) within(`"${text}"`, () => checkEntry(text, translation));
  }
}

function checkEntry(text: string, translation: unknown): void {
  if (isRecord(translation)) refuseUnknownKeys(translation, PLURAL_FORMS);
  const forms = isRecord(translation) ? [translation.other, ...Object.values(translation)] : [translation];
  for (const form of forms) {
    if (typeof form !== 'string' || form === '')
      throw new Error('Its translation must be text, or plural forms such as { one: "…", other: "…" }.');
    const stray = form.match(/\{\w+\}/g)?.find((placeholder) => !text.includes(placeholder));
    if (stray) throw new Error(`Its translation has ${stray}, which the text itself does not have.`);
  }
}
