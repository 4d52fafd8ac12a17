import { AsyncLocalStorage } from 'node:async_hooks';
import { Injectable } from '@nestjs/common';

export interface StartSteps {
  /** Throws if it is too early for the module to start. */
  requireReady(): void;
  start(): Promise<void>;
}

/**
 * Runs the module's start once: in the module's own `onModuleInit`, or earlier if another module's hook uses a setting first.
 *
 * The start needs the engine, and the engine must be able to ask for the start. Both depend on this class, which breaks that circle:
 * `SettingLifecycle` registers the steps, and each way into the database begins with `if (startup.pending) await startup.demand()`.
 * The `if` matters. Even an `await` of a finished start would cost time on every call, and let a later call overtake an earlier one.
 */
@Injectable()
export class Startup {
  /** The steps are set by `register`, and cleared once the start has succeeded. */
  private steps: StartSteps | undefined;
  private started: Promise<void> | undefined;
  /** Marks the async context of the start itself, where `demand` must not wait for the start. */
  private readonly starting = new AsyncLocalStorage<true>();

  get pending(): boolean {
    return this.steps !== undefined;
  }

  register(steps: StartSteps): void {
    this.steps = steps;
  }

  run(): Promise<void> {
    return (this.started ??= this.starting
      .run(true, () => (this.steps as StartSteps).start())
      .then(() => void (this.steps = undefined))
      // Before Node 24, an enabled storage slows every promise in the process.
      .finally(() => this.starting.disable()));
  }

  /** Waits for the start, and begins it if need be. Rejects if the module cannot start yet. */
  async demand(): Promise<void> {
    if (this.starting.getStore()) return;
    if (!this.started) this.steps?.requireReady();
    await this.run();
  }
}
