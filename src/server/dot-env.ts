import { existsSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { readTextFile } from './read-text-file';

const ASSIGNMENT = /^(?:export\s+)?([^\s=#"'`]+)\s*=\s*(.*)$/s;

/** Adds the variables of `.env` to those that are not set already. A host's module sees them too. */
export function loadDotEnv(file = '.env'): void {
  if (!existsSync(file)) return;
  for (const [name, value] of Object.entries(parseDotEnv(readTextFile(file), file))) process.env[name] ??= value;
}

/**
 * Gives Node's parser one variable at a time. Given the whole file, the parser joins a stray line to the next variable, or an open quote to
 * the next quote, and so loses a variable. No error message repeats a line, as the line may hold a secret.
 */
function parseDotEnv(text: string, file: string): Record<string, string | undefined> {
  const variables: Record<string, string | undefined> = {};
  const lines = text.split('\n').map((line) => line.trimStart());
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] as string;
    if (line === '' || line.startsWith('#')) continue;
    const place = `${file}, line ${at + 1}`;
    const [, name, start = ''] = ASSIGNMENT.exec(line) ?? [];
    if (name === undefined)
      throw new Error(`${place}: this is not of the form NAME=value. Remove it, or put # before it.`);

    const quote = /^["'`]/.exec(start)?.[0];
    let value = start;
    if (quote && !start.includes(quote, 1)) {
      const last = lines.findIndex((later, n) => n > at && later.includes(quote));
      const after = lines[last]?.slice(lines[last].indexOf(quote) + 1);
      if (after === undefined || !/^\s*(#|$)/.test(after))
        throw new Error(`${place}: the quote of ${name} is not closed.`);
      value = [start, ...lines.slice(at + 1, last + 1)].join('\n');
      at = last;
    }
    variables[name] = (parseEnv(`VALUE=${value}\n`) as { VALUE?: string }).VALUE ?? '';
  }
  return variables;
}
