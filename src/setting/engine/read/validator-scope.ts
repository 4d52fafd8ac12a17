import { AsyncLocalStorage } from 'node:async_hooks';
import { Injectable } from '@nestjs/common';
import { GLOBAL_ID } from '../../model/level';
import type { DomainState } from './domain-state';

/** What the code inside a validator may need to know of its write. */
export interface Validation {
  domainId: string;
  /** The domain before this write. It has the earlier writes of the same transaction, which the cache does not have yet. */
  state(this: void): DomainState;
  /** Whether the write is to the global level, whichever domain is being checked for it. */
  ofGlobalWrite: boolean;
  /** Commits those earlier writes, if the transaction is the module's own. The promise never rejects. */
  commitEarlierWrites(): Promise<void>;
}

/** Knows whether the calling code runs inside a validator, and of which write. */
@Injectable()
export class ValidatorScope {
  private readonly storage = new AsyncLocalStorage<{ validation?: Validation }>();
  private running = 0;

  async run<T>(validation: Validation, validate: () => Promise<T>): Promise<T> {
    const scope: { validation?: Validation } = { validation };
    this.running++;
    try {
      return await this.storage.run(scope, validate);
    } finally {
      // Code that a validator has left running counts as outside the validation from here on.
      scope.validation = undefined;
      // Before Node 24, an enabled storage slows every promise in the process.
      if (--this.running === 0) this.storage.disable();
    }
  }

  /** Runs code that a validator only happens to set off, such as a watcher, outside the scope. Such code must see only what is committed. */
  exit(work: () => void): void {
    if (this.current) this.storage.run({}, work);
    else work();
  }

  /** The validation that the caller is part of, if it concerns this domain. Every validation concerns the global level too. */
  of(domainId: string): Validation | undefined {
    const { current } = this;
    if (current === undefined || current.domainId === domainId) return current;
    return domainId === GLOBAL_ID ? { ...current, state: () => current.state().above() } : undefined;
  }

  /** Inside a validator of a global write, the domain that is being checked. That may be the global level itself. */
  get checkedDomainId(): string | undefined {
    const { current } = this;
    return current?.ofGlobalWrite ? current.domainId : undefined;
  }

  /** A write inside a validator would wait for its own lock. */
  refuseInside(): void {
    if (this.current) throw new Error('A validator may not write settings. Make both changes in one write instead.');
  }

  private get current(): Validation | undefined {
    return this.running === 0 ? undefined : this.storage.getStore()?.validation;
  }
}
