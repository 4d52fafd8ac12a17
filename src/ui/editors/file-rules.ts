import type { RuleData, SchemaData } from '../../rules';
import type { Language } from '../../rules/language';
import { hasRule } from '../../rules/schema-data';
import type { Workspace } from '../state/workspace';

interface FileRules {
  /** How many files the setting takes. It is undefined if the value is one file and not a list. */
  most: number | undefined;
  maxBytes: number;
  /** The accepted MIME types. An empty list accepts any type. */
  accepted: string[];
  /** The requirements in words, which the visitor can read before choosing a file. */
  inWords: string[];
}

export function fileRules(workspace: Workspace, schema: SchemaData): FileRules {
  const { t, language, store } = workspace;
  const blocking = (code: string): RuleData[] =>
    schema.rules.filter((rule) => rule.code === code && rule.severity !== 'WARNING');
  const least = (code: string): number => Math.max(0, ...blocking(code).map(({ min }) => min as number));
  const most = (code: string): number => Math.min(...blocking(code).map(({ max }) => max as number));

  const ofType = schema.type === 'file' ? [] : [`${schema.type.replace('signature', 'image')}/*`];
  const accepted = (blocking('ACCEPT')[0]?.types as string[] | undefined) ?? ofType;
  const families: Record<string, string> = {
    'image/*': t('any image'),
    'video/*': t('any video'),
    'audio/*': t('any audio'),
  };
  const kinds = accepted.map(
    (type) => families[type] ?? (type.endsWith('*') ? type : type.replace(/.*[/.]/, '').toUpperCase()),
  );
  const maxBytes = Math.min(most('MAXSIZE'), store.context?.mediaBytes ?? Infinity);
  const [width, height] = ['WIDTH', 'HEIGHT'].map((side) =>
    rangeInWords(workspace, least(`MIN${side}`), most(`MAX${side}`)),
  );
  const seconds = most('MAXDURATION');
  const inWords = [
    kinds.join(', '),
    t('up to {most}', { most: sizeInWords(maxBytes, language) }),
    width && t('{range} pixels wide', { range: width }),
    height && t('{range} pixels high', { range: height }),
    seconds < Infinity ? t('up to {most}', { most: t('{seconds} s', { seconds: language.number(seconds) }) }) : '',
  ].filter((text): text is string => Boolean(text));
  // A `maxFiles` rule makes the value a list even if the rule only warns.
  const isList = hasRule(schema, 'MAXFILES');
  return { most: isList ? most('MAXFILES') : undefined, maxBytes, accepted, inWords };
}

function rangeInWords({ t }: Workspace, least: number, most: number): string {
  if (most === Infinity) return least > 0 ? t('at least {least}', { least }) : '';
  return least === most ? String(most) : least > 0 ? `${least}–${most}` : t('up to {most}', { most });
}

export function sizeInWords(bytes: number, language: Language): string {
  const [unit, size] = bytes >= 2 ** 20 ? ['MB', 2 ** 20] : bytes >= 1024 ? ['kB', 1024] : ['B', 1];
  return `${language.number(Number((bytes / size).toFixed(1)))} ${unit}`;
}
