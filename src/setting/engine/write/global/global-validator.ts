import { Inject, Injectable } from '@nestjs/common';
import { isBlocker, type SettingViolation } from '../../../model/violation';
import { findLinks } from '../../registry/links';
import { Transactions } from '../lock/transactions';
import type { PlannedWrite } from '../plan/plan';
import { WritePlanner } from '../plan/write-planner';
import type { DomainAccess } from '../transaction.types';
import { touchedNames } from '../validate/level-changes';
import { replacedBeside } from '../validate/replaced-names';
import { WriteValidator } from '../validate/write-validator';
import { DomainChecks } from './domain-checks';
import { DomainFindings } from './domain-findings';

/** Once a round has checked this few domains, the rest can be checked behind the gate, where their writers wait. */
const FEW_DOMAINS = 20;
/** The rounds must end even if domains are written faster than they can be checked. */
const MOST_ROUNDS = 10;

export interface Validated {
  violations: SettingViolation[];
  /** Present for a global write that has no blocker so far and is to be saved. It has the steps that remain before the save. */
  gate?: {
    close(): ReturnType<DomainAccess['closeGate']>;
    /** Checks the domains that were written before the gate closed. Returns all of the write's violations. */
    checkLateWrites(): Promise<SettingViolation[]>;
  };
}

/**
 * Validates a global write for the domains that it reaches. Checking thousands of domains takes too long to hold their writers up, so
 * a global write goes through three states:
 *
 * 1. *Checking.* It holds no lock, and checks each domain that it reaches.
 * 2. *Catching up.* It checks again the domains that were written meanwhile, in rounds, until few are left.
 * 3. *Behind the gate.* `SettingWriter.apply` closes the gate, which holds off all domains' writes, and checks the last few.
 *
 * The price is that the work of the first two is lost if another global write commits first. The write then starts over.
 */
@Injectable()
export class GlobalValidator {
  constructor(
    @Inject(Transactions) private readonly transactions: Pick<Transactions, 'domainsFor'>,
    @Inject(WritePlanner) private readonly planner: WritePlanner,
    @Inject(WriteValidator) private readonly validator: WriteValidator,
  ) {}

  /** @param own - The violations of the global level itself. The result includes them. */
  async validate(planned: PlannedWrite, own: SettingViolation[]): Promise<Validated> {
    const { write, plan, transaction } = planned;
    const { current, steps } = plan;
    // An audit changes nothing. It checks the global values against each domain when it audits that domain.
    if (steps.every(({ change }) => change.kind === 'stored') || own.some(isBlocker)) return { violations: own };
    const domains = await this.transactions.domainsFor(write, transaction);
    const links = findLinks(write.registry, touchedNames(steps));
    const names = [
      ...links.names,
      ...touchedNames(steps.filter(({ before, after }) => before?.locked && !after?.locked)),
      ...replacedBeside(write.registry, steps).map(({ name }) => name),
    ];
    const { toAll } = links;
    const { dryRun } = write.options;
    const close = (): Promise<number | 'start-over'> => domains.closeGate(current);
    if (names.length === 0 && !toAll) {
      return { violations: own, gate: dryRun ? undefined : { close, checkLateWrites: async () => own } };
    }

    const { planner, validator } = this;
    const findings = new DomainFindings(own);
    const checks = new DomainChecks({ ...planned, names, toAll, domains, findings, planner, validator });
    // This first call marks the point from which `written` reports.
    await domains.written(current);
    for await (const page of domains.ids(toAll ? undefined : names)) if (!(await checks.check(page))) break;
    if (dryRun) return { violations: findings.list() };

    for (let round = 0, left = Infinity; !findings.blocked && left > FEW_DOMAINS && round < MOST_ROUNDS; round++) {
      const written = await domains.written(current);
      await checks.checkAgain(written);
      left = written.length;
    }
    const checkLateWrites = async (): Promise<SettingViolation[]> => {
      await checks.checkAgain(await domains.written(current));
      return findings.list();
    };
    return { violations: findings.list(), gate: findings.blocked ? undefined : { close, checkLateWrites } };
  }
}
