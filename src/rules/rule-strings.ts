import { CATALOGUE } from './catalogue';
import { isList } from './catalogue/params';
import type { RuleData, ValueType } from './schema-data';

const TYPE_WORDS = new Map<string, ValueType>([
  ['string', 'text'],
  ['integer', 'integer'],
  ['int', 'integer'],
  ['numeric', 'number'],
  ['boolean', 'boolean'],
  ['bool', 'boolean'],
  ['array', 'array'],
  ['object', 'object'],
  ['date', 'date'],
  ['time', 'time'],
  ['duration', 'duration'],
  ['decimal', 'decimal'],
  ['color', 'color'],
  ['record', 'record'],
  ['json', 'json'],
]);

/** A pattern between slashes, in which a slash may be escaped or stand in a class. */
const DELIMITED = /^\s*((?:not_)?regex):\s*\/((?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])+)\/([a-z]*)\s*(?:\||$)/is;

export type RuleWord = { type: ValueType } | { bail: true } | { rule: RuleData };

/**
 * Splits `required|between:1,1000`. The arguments stay text until the type is known.
 * @param listed - True if the text is one entry of a list. A pattern without slashes may then run to the end of the text.
 */
export function parseRuleString(text: string, listed: boolean): RuleWord[] {
  const words: RuleWord[] = [];
  for (let rest = text; rest.trim() !== '';) {
    const [matched, name = '', pattern, flags] = DELIMITED.exec(rest) ?? [];
    const [bare, bareName = ''] = (matched === undefined && /^\s*((?:not_)?regex):/i.exec(rest)) || [];
    const taken = matched ?? (bare ? rest : `${rest.split('|', 1)[0]}|`);
    if (matched) {
      words.push({ rule: { code: name.toUpperCase(), pattern, flags } });
    } else if (bare) {
      if (rest.includes('|') && !(listed && words.length === 0)) {
        throw new Error(`In "${rest.trim()}", | could end the rule or belong to it. Put the pattern between slashes.`);
      }
      words.push({ rule: { code: bareName.toUpperCase(), pattern: rest.slice(bare.length) } });
    } else if (taken.trim() !== '|') {
      words.push(parseWord(taken.slice(0, -1).trim()));
    }
    rest = rest.slice(taken.length);
  }
  return words;
}

function parseWord(word: string): RuleWord {
  const [, name = '', list] = /^([^:]*?)\s*(?::(.*))?$/s.exec(word) ?? [];
  const given = list?.split(',').map((argument) => argument.trim()) ?? [];
  const type = TYPE_WORDS.get(name.toLowerCase());
  const spec = CATALOGUE.get(name.toUpperCase());
  if (!type && !spec && name.toLowerCase() !== 'bail') throw new Error(`Unknown rule "${name}".`);

  const rule: RuleData = { code: name.toUpperCase() };
  for (const [param, kind] of Object.entries(spec?.optional && list === undefined ? {} : (spec?.params ?? {})))
    rule[param] = isList(kind) ? given.splice(0) : given.shift();
  if (given.length > 0) throw new Error(`The rule "${word}" has too many arguments.`);
  return type ? { type } : spec ? { rule } : { bail: true };
}
