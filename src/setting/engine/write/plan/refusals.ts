import { idAt, kindOf, type Level, PARTNER } from '../../../model/level';
import { worded } from '../../../model/messages';
import type { Finding } from '../../../model/violation';
import { ungoverned } from '../../registry/governance';
import type { Write } from '../write';

export const notFound = (nameOrId: string | null | undefined): Finding => ({
  code: 'NOT_FOUND',
  message: `Setting not found: ${nameOrId}`,
});

export const undeclared = (name: string): Finding => ({
  code: 'UNDECLARED',
  ...worded('{name} is not a setting of this application.', { name }),
});

export const unlisted = (level: Level): Finding => ({
  code: kindOf(level) === PARTNER ? 'UNKNOWN_PARTNER' : 'UNKNOWN_LEVEL',
  ...worded('{id} is not a {kind} of this domain.', { id: idAt(level) as string, kind: kindOf(level) }),
});

/** Returns the first of these names whose rules this instance lacks, with its refusal. */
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
