/** A translated text. A text that has a count may give a form for each of the language's plural categories. */
export type Translation =
  string | (Readonly<Partial<Record<Intl.LDMLPluralRule, string>>> & { readonly other: string });

/** The translations into one language. Each key is the text as it is written in English, or as the host wrote it. */
export interface SettingTranslations {
  /** The page's own words. */
  page?: Readonly<Record<string, Translation>>;
  /** The rules' default messages. */
  rules?: Readonly<Record<string, Translation>>;
  /** Labels, descriptions, options and other messages. In a message, `{anything}` stands for a part that varies. */
  texts?: Readonly<Record<string, Translation>>;
}

export const SECTIONS = ['page', 'rules', 'texts'] as const;

/** Where two sets of translations have the same key, the later set wins. */
export function merge(...all: (SettingTranslations | null | undefined)[]): SettingTranslations {
  return Object.fromEntries(
    SECTIONS.map((section) => [
      section,
      Object.fromEntries(all.flatMap((each) => Object.entries(each?.[section] ?? {}))),
    ]),
  );
}

/** Returns the language of a tag without its region or script: `de` for `de-CH`. */
export const baseTag = (tag: string): string => tag.replace(/-.*/s, '').toLowerCase();

/** Returns an offered tag for the first wanted language that has one. The same tag is best, then the language alone, then another region's tag. */
export function chooseLanguage(wanted: readonly string[], offered: readonly string[]): string | undefined {
  for (const wantedTag of wanted) {
    const related = offered.filter((tag) => baseTag(tag) === baseTag(wantedTag));
    const covering = related.filter((tag) => `${wantedTag}-`.toLowerCase().startsWith(`${tag.toLowerCase()}-`));
    const chosen = covering.sort((a, b) => b.length - a.length)[0] ?? related[0];
    if (chosen) return chosen;
  }
  return undefined;
}

/** `batch-size` and `batchSize` are shown as "Batch size". */
export function wordsOf(key: string): string {
  const words = key
    .replaceAll(/[-_]+/g, ' ')
    .replaceAll(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}
