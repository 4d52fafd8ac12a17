import { Inject, Injectable } from '@nestjs/common';
import { isBlocker, type SettingViolation } from '../../../model/violation';
import { linksOf } from '../../registry/links';
import { Transactions } from '../lock/transactions';
import type { Plan } from '../plan/plan';
import { WritePlanner } from '../plan/write-planner';
import type { TransactionAccess } from '../transaction.types';
import { namesOf } from '../validate/level-changes';
import { replacedBeside } from '../validate/replaced-names';
import { WriteValidator } from '../validate/write-validator';
import type { Write } from '../write';
import { DomainChecks } from './domain-checks';

/** With so few domains left to check, their writers can wait. */
const FEW_DOMAINS = 20;
/** Domains may be written faster than they can be checked. */
const MOST_ROUNDS = 10;

export interface Validated {
  violations: SettingViolation[];
  /** The database's clock when a global write got its locks, if it took them. */
  lockedAt?: number;
}

/** Validates a global write for the domains that it reaches, and takes its locks. docs/architecture.md has the steps. */
@Injectable()
export class GlobalValidator {
  constructor(
    @Inject(Transactions) private readonly transactions: Pick<Transactions, 'domainsFor'>,
    @Inject(WritePlanner) private readonly planner: WritePlanner,
    @Inject(WriteValidator) private readonly validator: WriteValidator,
  ) {}

  /**
   * Unless it finds a blocker or the write is a dry run, no domain can be written from then until the transaction ends.
   * @param own - The violations of the global level itself. What it gives has them too.
   */
  async validate(
    write: Write,
    plan: Plan,
    own: SettingViolation[],
    transaction: TransactionAccess,
  ): Promise<Validated> {
    const { current, steps } = plan;
    // An audit changes nothing. It finds what the global values do to a domain when it comes to that domain.
    if (steps.every(({ change }) => change.kind === 'stored') || own.some(isBlocker)) return { violations: own };
    const domains = await this.transactions.domainsFor(write, transaction);
    const links = linksOf(write.registry, namesOf(steps));
    const names = [
      ...links.names,
      ...namesOf(steps.filter(({ before, after }) => before?.locked && !after?.locked)),
      ...replacedBeside(write.registry, steps).map(({ name }) => name),
    ];
    if (names.length === 0 && !links.toAll) {
      return { violations: own, lockedAt: write.options.dryRun ? undefined : await domains.closeGate(current) };
    }

    const checks = new DomainChecks({
      write,
      plan,
      own,
      names,
      toAll: links.toAll,
      domains,
      transaction,
      planner: this.planner,
      validator: this.validator,
    });
    await domains.written(current);
    for await (const page of domains.ids(links.toAll ? undefined : names)) if (!(await checks.check(page))) break;
    if (write.options.dryRun) return { violations: checks.violations() };

    for (let round = 0, left = Infinity; !checks.blocked && left > FEW_DOMAINS && round < MOST_ROUNDS; round++) {
      const written = await domains.written(current);
      await checks.checkAgain(written);
      left = written.length;
    }
    if (checks.blocked) return { violations: checks.violations() };
    const lockedAt = await domains.closeGate(current);
    await checks.checkAgain(await domains.written(current));
    return { violations: checks.violations(), lockedAt };
  }
}
