import { idAt, kindOf, type Level, PARTNER } from '../../../model/level';
import type { Finding } from '../../../model/violation';
import { ungoverned } from '../../registry/governance';
import type { Write } from '../write';

export const notFound = (nameOrId: string | null | undefined): Finding => ({
  code: 'NOT_FOUND',
  message: `Setting not found: ${nameOrId}`,
});

export const undeclared = (name: string): Finding => ({
  code: 'UNDECLARED',
  message: `${name} is not a setting of this application.`,
});

export const unlisted = (level: Level): Finding => ({
  code: kindOf(level) === PARTNER ? 'UNKNOWN_PARTNER' : 'UNKNOWN_LEVEL',
  message: `${idAt(level)} is not a ${kindOf(level)} of this domain.`,
});

/** The first of these names whose rules this instance lacks, with the refusal for it. */
export function ungovernedAmong(
  { registry, options }: Write,
  ...names: unknown[]
): { name: string; finding: Finding } | undefined {
  for (const name of names) {
    const finding = typeof name === 'string' && name !== options.retiring && ungoverned(registry, name);
    if (finding) return { name, finding };
  }
  return undefined;
}
