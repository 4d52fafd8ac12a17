// From the server's violations to what the page shows at each setting.
import { isSame, keyOf } from './level';
import type { LevelNames } from './level-names';
import { type Issue, isBlocker, type Level, type Violation } from './model';
import type { Words } from './words';

/** A server's violation, with the draft that it came from. */
export type ServerViolation = Violation & { cause?: string };

export interface Naming {
  words: Words;
  levels: LevelNames;
  levelOf(name: string): Level;
  withLabels(message: string): string;
}

/** Each with the name of a setting to show it at. The empty name is for the issues of the write as a whole. */
export function issuesOf(violations: readonly ServerViolation[], naming: Naming): [name: string, issue: Issue][] {
  const { words, levels } = naming;
  const own = violations.filter(({ domainId, code }) => !domainId && code !== 'MORE_BROKEN');
  return [
    ...ofOtherDomains(violations, true, naming),
    ...own.flatMap(({ name, cause, level, severity, path, code, message: text }) => {
      const elsewhere = level?.id && !isSame(level, naming.levelOf(cause ?? name ?? ''));
      const message = elsewhere
        ? words.t('For the {kind} {name}: {message}', {
            kind: levels.nounOf(level.kind),
            name: levels.nameOf(level),
            message: naming.withLabels(text),
          })
        : text;
      const issue = { severity, path, message, code: elsewhere ? 'ELSEWHERE' : code };
      return [...new Set([cause ?? name ?? '', name ?? cause ?? ''])].map((at): [string, Issue] => [at, issue]);
    }),
    ...ofOtherDomains(violations, false, naming),
  ];
}

/** The domain of a violation, and its level by id: the names of another domain's levels are not known here. */
export function domainInWords({ words, levels }: Naming, { domainId, level }: Violation): string {
  const domain = words.t('Domain {id}', { id: domainId as string });
  return level?.id ? `${domain}, ${levels.nounOf(level.kind)} ${level.id}` : domain;
}

/** One issue that lists the domains in which a global change would cause blockers, or warnings. */
function ofOtherDomains(violations: readonly ServerViolation[], blocking: boolean, naming: Naming): [string, Issue][] {
  const { t } = naming.words;
  const found = violations.filter((each) => each.domainId && isBlocker(each) === blocking);
  const [first] = found;
  if (!first) return [];
  const listed = new Set(found.map(({ domainId, level }) => `${domainId}\0${level && keyOf(level)}`)).size;
  const count = Number((blocking && violations.find(({ code }) => code === 'MORE_BROKEN')?.params?.count) || listed);
  const details = found.map((each) => `${domainInWords(naming, each)}: ${naming.withLabels(each.message)}`);
  if (count > listed) details.push(t('And {count} more', { count: count - listed }));
  const message = blocking
    ? t('This would break the settings in {count} place(s).', { count })
    : t('This would cause warnings in {count} place(s).', { count });
  return [[first.cause ?? '', { severity: first.severity, path: [], code: 'ELSEWHERE', message, details }]];
}
