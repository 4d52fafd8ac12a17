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

it('translates only refusals that the source still words that way', () => {
  const source = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(`src/${name}`, 'utf8'))
    .join('\n');
  // These are put together from parts. The tests of languages and of imports meet them whole.
  const composed = /is locked for|is ambiguous|^This needs/;
  const stale = Object.keys(read('de').texts).filter(
    (text) => !composed.test(text) && !text.split(/\{\w+\}/).every((piece) => source.includes(piece)),
  );
  expect(stale).toEqual([]);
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
