import { AsyncLocalStorage } from 'node:async_hooks';
import { Injectable } from '@nestjs/common';

/** Knows whether the calling code runs inside a validator, where a write would wait for its own lock. */
@Injectable()
export class ValidatorScope {
  private readonly storage = new AsyncLocalStorage<{ open: boolean }>();
  private running = 0;

  async run<T>(validation: () => Promise<T>): Promise<T> {
    const scope = { open: true };
    this.running++;
    try {
      return await this.storage.run(scope, validation);
    } finally {
      scope.open = false;
      // Before Node 24, an enabled storage slows every promise in the process.
      if (--this.running === 0) this.storage.disable();
    }
  }

  refuseInside(): void {
    if (this.storage.getStore()?.open) {
      throw new Error('A validator may not write settings. Make both changes in one write instead.');
    }
  }
}
