import { GLOBAL_ID } from '../../model/level';
import { SettingError } from '../../model/setting-error';
import { compareText } from '../../model/text';
import { isBlocker, type SettingViolation, violationAt } from '../../model/violation';

const MOST_NAMED = 10;

/** Gathers the domains in which a chore's write was refused, so that one run tells of all of them. */
export class Failures {
  private count = 0;
  private readonly named: { domainId: string; violation: SettingViolation }[] = [];

  /** The error's message has the `problem`, then a line for each domain, and then the `advice`. */
  constructor(
    private readonly problem: string,
    private readonly advice: string,
    private readonly describe: (name: string) => string = (name) => name,
  ) {}

  /** Returns the number of rows that the write changed, or 0 if it was refused. A failure of the database is thrown as it is. */
  async collect(domainId: string, write: Promise<number>): Promise<number> {
    try {
      return await write;
    } catch (error) {
      if (!(error instanceof SettingError) || error.code === 'SERVICE_UNAVAILABLE') throw error;
      const violation = error.violations.find(isBlocker) ?? violationAt({}, error);
      if (++this.count <= MOST_NAMED) this.named.push({ domainId, violation });
      // Stop at once: a validator that throws or hangs would probably do so in every domain.
      if (error.code === 'INTERNAL_SERVER_ERROR') this.throwIfAny(' or more');
      return 0;
    }
  }

  throwIfAny(qualifier = ''): void {
    const { count, named } = this;
    if (count === 0) return;
    named.sort((a, b) => compareText(a.domainId, b.domainId));
    const lines = named.map(({ domainId, violation: { name, level, message, domainId: reached } }) => {
      const place = [
        domainId === GLOBAL_ID ? 'The global level' : `Domain ${domainId}`,
        reached && `as it reaches domain ${reached}`,
        level?.id && `${level.kind} ${level.id}`,
        name && this.describe(name),
      ].filter(Boolean);
      return `${place.join(', ')}: ${message.replace(/\.?$/, '.')}`;
    });
    if (count > MOST_NAMED) lines.push(`And ${count - MOST_NAMED} more.`);
    throw new SettingError(
      'BAD_USER_INPUT',
      [`${this.problem} in ${count} ${count === 1 ? 'domain' : 'domains'}${qualifier}.`, ...lines, this.advice].join(
        '\n',
      ),
      named.map(({ violation }) => violation),
    );
  }
}
