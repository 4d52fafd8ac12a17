// Turns the server's violations into the issues that the page shows at each setting.
import { isSame, levelKey } from './level';
import type { LevelNames } from './level-names';
import { type Issue, isBlocker, type Level, type Violation } from './model';
import type { Words } from './words';

/** A server's violation, with the name of the draft that caused it. */
export type ServerViolation = Violation & { cause?: string };

export interface Naming {
  words: Words;
  levels: LevelNames;
  savedAt(name: string): Level;
  withLabels(message: string): string;
}

/** Returns each issue with the name of the setting at which to show it. The empty name is for the issues of the write as a whole. */
export function toIssues(violations: readonly ServerViolation[], naming: Naming): [name: string, issue: Issue][] {
  const { words, levels } = naming;
  const own = violations.filter(({ domainId, code }) => !domainId && code !== 'MORE_BROKEN');
  return [
    ...otherDomainsIssue(violations, true, naming),
    ...own.flatMap(({ name, cause, level, severity, path, code, message: text }) => {
      const elsewhere = level?.id && !isSame(level, naming.savedAt(cause ?? name ?? ''));
      const message = elsewhere
        ? words.t('For the {kind} {name}: {message}', {
            kind: levels.kindNoun(level.kind),
            name: levels.levelName(level),
            message: naming.withLabels(text),
          })
        : text;
      const issue = { severity, path, message, code: elsewhere ? 'ELSEWHERE' : code };
      return [...new Set([cause ?? name ?? '', name ?? cause ?? ''])].map((at): [string, Issue] => [at, issue]);
    }),
    ...otherDomainsIssue(violations, false, naming),
  ];
}

/** Names a violation's domain and level by their ids, because the page does not know the names in another domain. */
export function domainInWords({ words, levels }: Naming, { domainId, level }: Violation): string {
  const domain = words.t('Domain {id}', { id: domainId as string });
  return level?.id ? `${domain}, ${levels.kindNoun(level.kind)} ${level.id}` : domain;
}

/** One issue that lists the domains in which a global change would cause blockers, or warnings. */
function otherDomainsIssue(
  violations: readonly ServerViolation[],
  blocking: boolean,
  naming: Naming,
): [string, Issue][] {
  const { t } = naming.words;
  const found = violations.filter((each) => each.domainId && isBlocker(each) === blocking);
  const [first] = found;
  if (!first) return [];
  const listed = new Set(found.map(({ domainId, level }) => `${domainId}\0${level && levelKey(level)}`)).size;
  const count = Number((blocking && violations.find(({ code }) => code === 'MORE_BROKEN')?.params?.count) || listed);
  const details = found.map((each) => `${domainInWords(naming, each)}: ${naming.withLabels(each.message)}`);
  if (count > listed) details.push(t('And {count} more', { count: count - listed }));
  const message = blocking
    ? t('This would break the settings in {count} place(s).', { count })
    : t('This would cause warnings in {count} place(s).', { count });
  return [[first.cause ?? '', { severity: first.severity, path: [], code: 'ELSEWHERE', message, details }]];
}
