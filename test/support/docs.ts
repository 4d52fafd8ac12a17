import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];

/** The manual's code blocks in one language. */
export function examplesOf(language: string) {
  const block = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms');
  const found = PAGES.flatMap((page) =>
    Array.from(readFileSync(page, 'utf8').matchAll(block), ([, code], n) => ({
      id: `${page.replaceAll(/\W/g, '-')}-${n + 1}`,
      code: code!,
    })),
  );
  if (found.length === 0) throw new Error(`The manual has no ${language} example.`);
  return found;
}
