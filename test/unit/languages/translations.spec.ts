import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { KINDS } from '../../../src/rules/media';
import { DEFAULT_MESSAGES } from '../../../src/rules/messages';
import { nodesIn, pageSources, pageWords } from '../../support/page-words';

const read = (tag: string) => JSON.parse(readFileSync(`src/languages/${tag}.json`, 'utf8'));
const placeholdersOf = (text: string) => [...new Set(text.match(/\{\w+\}/g))].sort();
const PAGE_WORDS = pageWords();

describe.each(['de', 'ko', 'ms'])('the language %s', (tag) => {
  const { page, rules, texts } = read(tag);

  it("has each of the page's words, and no others", () => {
    expect(Object.keys(page).sort()).toEqual(PAGE_WORDS.toSorted());
  });

  it("has each rule's message, and what the other languages have", () => {
    const characters = readFileSync('src/rules/invisible.ts', 'utf8').match(/(?<=')an? [\w -]+(?=')/g)!;
    const needed = [...Object.values(DEFAULT_MESSAGES), ...Object.values(KINDS), ...characters];
    expect(needed.filter((text) => !rules[text])).toEqual([]);
    expect([rules, texts].map(Object.keys)).toEqual([read('de').rules, read('de').texts].map(Object.keys));
  });

  it('keeps every placeholder, and has each plural form that the language has', () => {
    const { pluralCategories } = new Intl.PluralRules(tag).resolvedOptions();
    for (const [text, translation] of [page, rules, texts].flatMap(Object.entries<any>)) {
      const forms = typeof translation === 'string' ? [translation] : pluralCategories.map((form) => translation[form]);
      for (const form of forms) expect([text, placeholdersOf(form)]).toEqual([text, placeholdersOf(text)]);
    }
  });

  it("begins a rule's message with its name, which the page takes off beside a field", () => {
    const named = Object.entries<any>(rules).filter(([text]) => text.startsWith('{name} '));
    expect(named.filter(([, translation]) => !(translation.other ?? translation).startsWith('{name} '))).toEqual([]);
  });
});

it('has a key under texts for each template of the source, and no key that the source does not use', () => {
  const files = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(`src/${name}`, 'utf8'));
  const templates = files.flatMap((text) =>
    Array.from(text.matchAll(/\bworded\(\s*(['"])(.+?)\1,/g), (match) => match[2]!),
  );
  // Errors leave the server in English, and the page translates them as finished text.
  const ofErrors = Object.keys(read('de').texts).filter((key) => !templates.includes(key));
  expect(templates.filter((template) => !read('de').texts[template])).toEqual([]);
  expect(ofErrors).toEqual([
    'The file is empty.',
    'The file begins as {kind}, but is cut off or damaged.',
    '{subject} needs the privilege "{privilege}".',
    'This needs the privilege "{privilege}".',
    'Sign in to use the settings.',
    'You may not use the settings.',
    'This is larger than the server accepts.',
    'The server cannot be reached.',
    'The server gave no usable answer (status {status}).',
    'The file cannot be loaded.',
  ]);
  const isInSource = (key: string) =>
    files.some((text) => key.split(/\{\w+\}|^This(?= needs)/).every((piece) => text.includes(piece)));
  expect(ofErrors.filter((key) => !isInSource(key))).toEqual([]);
});

it("leaves no word of the page's markup untranslated", () => {
  const bare = pageSources()
    .flatMap(nodesIn)
    .filter((node): node is ts.TaggedTemplateExpression => ts.isTaggedTemplateExpression(node))
    .flatMap(({ template }) => {
      const markup = ts.isTemplateExpression(template)
        ? [template.head, ...template.templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join('')
        : template.text;
      const attributes = markup.match(/(?:aria-label|title|placeholder|alt|data-heading)="[^"]*\w[^"]*"/g) ?? [];
      return [...attributes, ...(markup.replaceAll(/<code>\w+<|<[^>]*>/g, ' ').match(/(?<![/\w])[a-z]{2,}/gi) ?? [])];
    });
  expect(bare).toEqual([]);
});
