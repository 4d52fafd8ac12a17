import type { EntityManager } from 'typeorm';
import type { Session } from '../../store/session';
import { saveAccepted } from '../save/save-accepted';
import type { Accepted, Basis, WriteTransaction } from '../transaction.types';

/** A write inside a chore's transaction. The chore has locked the domain already, may add statements, and ends the transaction. */
export class ChoreTransaction implements WriteTransaction {
  /** The chore calls this once it has committed. */
  afterCommit: (() => void) | undefined;

  constructor(
    private readonly locked: Session,
    private readonly basis: Basis,
    private readonly dryRun: boolean,
  ) {}

  async queue(): Promise<void> {}

  async lock(): Promise<Basis> {
    return this.basis;
  }

  async save(accepted: Accepted): Promise<void> {
    if (accepted.steps.length > 0 && !this.dryRun) await saveAccepted(this.locked, [accepted]);
  }

  publish(_: Accepted, afterCommit: (() => void) | undefined): void {
    this.afterCommit = afterCommit;
  }

  async end(): Promise<void> {}

  lendManager(): EntityManager {
    return this.locked.manager;
  }

  async session(): Promise<Session> {
    return this.locked;
  }
}
