import { type BeforeApplicationShutdown, Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../../config/options';
import type { SettingCommit } from '../../../model/hooks.types';
import { Deadline } from '../../../support/deadline';
import { log, messageOf } from '../../../support/log';
import { EffectiveValues } from '../../read/effective-values';
import type { WritePlan } from '../plan/write-planner';
import type { Write } from '../write';
import { diffOf } from '../write-result';

/** Calls the option `afterCommit`. No write waits for it, so it may take its time, and may write settings itself. */
@Injectable()
export class AfterCommit implements BeforeApplicationShutdown {
  private readonly running = new Set<Promise<void>>();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** The call that is due once this write has been committed, if one is. It never throws. */
  callFor(
    { caller: { actor, target } }: Write,
    { steps, revision: { revision } }: WritePlan,
  ): (() => void) | undefined {
    if (!this.config.afterCommit || steps.length === 0) return undefined;
    const changes = steps.map((step) => diffOf(step, this.values));
    const commit = { domain: target.domain, user: actor.user, revision, changes };
    return () => {
      const call = this.call(commit).finally(() => this.running.delete(call));
      this.running.add(call);
    };
  }

  /** A command, or a last request, would otherwise lose its call to the closing of the database. */
  async beforeApplicationShutdown(): Promise<void> {
    const { writeTimeoutMs } = this.config.limits;
    const deadline = new Deadline(
      writeTimeoutMs,
      () => new Error(`afterCommit is still running after ${writeTimeoutMs} ms.`),
    );
    await deadline.race(Promise.all(this.running)).catch((error: unknown) => log.warn(messageOf(error)));
    deadline.clear();
  }

  private async call(commit: SettingCommit): Promise<void> {
    const { afterCommit } = this.config;
    const subject = `revision ${commit.revision} of ${commit.domain.id}`;
    try {
      await afterCommit?.(commit);
    } catch (error) {
      log.error(
        `afterCommit failed for ${subject}: ${messageOf(error)}`,
        error instanceof Error ? error.stack : undefined,
      );
    }
  }
}
