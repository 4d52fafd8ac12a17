import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const pagesOf = (root: string) => [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];

export const PAGES = pagesOf('.');

/** The manual's code blocks in one language. */
export function examplesOf(language: string, root = '.') {
  const block = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms');
  const found = pagesOf(root).flatMap((page) =>
    Array.from(readFileSync(join(root, page), 'utf8').matchAll(block), ([, code], n) => ({
      id: `${page.replaceAll(/\W/g, '-')}-${n + 1}`,
      code: code!,
    })),
  );
  if (found.length === 0) throw new Error(`The manual has no ${language} example.`);
  return found;
}
