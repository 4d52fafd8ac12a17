import { type BeforeApplicationShutdown, Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../../config/options';
import type { SettingCommit } from '../../../model/hooks.types';
import { Deadline } from '../../../support/deadline';
import { log, messageOf } from '../../../support/log';
import { EffectiveValues } from '../../read/effective-values';
import type { WritePlan } from '../plan/write-planner';
import type { Write } from '../write';
import { toDiff } from '../write-result';

/** Calls the option `afterCommit`. No write waits for that hook, so it may take its time, and may write settings itself. */
@Injectable()
export class AfterCommit implements BeforeApplicationShutdown {
  private readonly running = new Set<Promise<void>>();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** Returns the function to call once this write has committed, or undefined if no call is due. That function never throws. */
  callFor({ caller }: Write, { steps, revision: { revision } }: WritePlan): (() => void) | undefined {
    if (!this.config.afterCommit || steps.length === 0) return undefined;
    const changes = steps.map((step) => toDiff(step, this.values));
    const commit = { domain: caller.target.domain, user: caller.actor.user, revision, changes };
    return () => {
      const call = this.call(commit).finally(() => this.running.delete(call));
      this.running.add(call);
    };
  }

  /** Waits for the running calls. The database would otherwise close under the hook of a command or of a last request. */
  async beforeApplicationShutdown(): Promise<void> {
    const { writeTimeoutMs } = this.config.limits;
    const late = (): Error => new Error(`afterCommit is still running after ${writeTimeoutMs} ms.`);
    const deadline = new Deadline(writeTimeoutMs, late);
    await deadline.race(Promise.all(this.running)).catch((error: unknown) => log.warn(messageOf(error)));
    deadline.clear();
  }

  private async call(commit: SettingCommit): Promise<void> {
    const { afterCommit } = this.config;
    const subject = `revision ${commit.revision} of ${commit.domain.id}`;
    try {
      await afterCommit?.(commit);
    } catch (error) {
      const stack = error instanceof Error ? error.stack : undefined;
      log.error(`afterCommit failed for ${subject}: ${messageOf(error)}`, stack);
    }
  }
}
