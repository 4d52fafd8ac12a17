import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import type { Caller } from '../../model/caller';
import { GLOBAL } from '../../model/level';
import { inLanguage } from '../../model/messages';
import { throwOnBlocker } from '../../model/setting-error';
import { Deadline } from '../../support/deadline';
import { Startup } from '../../support/startup';
import { Telemetry } from '../../support/telemetry';
import { EffectiveValues } from '../read/effective-values';
import { LevelDirectory } from '../read/level-directory';
import { ValidatorScope } from '../read/validator-scope';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { translate, unavailable } from '../store/database-errors';
import { GlobalValidator, type Validated } from './global/global-validator';
import { Transactions } from './lock/transactions';
import { checkWrite } from './plan/change-shape';
import type { Plan, PlannedWrite } from './plan/plan';
import { redate } from './plan/redate';
import { type WritePlan, WritePlanner } from './plan/write-planner';
import { AfterCommit } from './publish/after-commit';
import { callerForChanges, kindsToList } from './reached-levels';
import type { Basis, TransactionAccess, WriteTransaction } from './transaction.types';
import { WriteValidator } from './validate/write-validator';
import type { Write, WriteOptions, WriteRequest } from './write';
import { outcomeForTelemetry, type WriteResult } from './write-result';

interface WriteInput extends Pick<Write, 'registry' | 'caller'> {
  /** Absent for an audit or a chore, which finds its work in the stored rows and may reach any level. */
  request?: WriteRequest;
  options: WriteOptions;
  timeoutMessage(this: void, ms: number): string;
}

/** The one way to change a setting. */
@Injectable()
export class SettingWriter {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Startup) private readonly startup: Startup,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(LevelDirectory) private readonly directory: LevelDirectory,
    @Inject(ValidatorScope) private readonly scope: ValidatorScope,
    @Inject(Transactions) private readonly transactions: Pick<Transactions, keyof Transactions>,
    @Inject(WritePlanner) private readonly planner: WritePlanner,
    @Inject(WriteValidator) private readonly validator: WriteValidator,
    @Inject(GlobalValidator) private readonly globalValidator: GlobalValidator,
    @Inject(AfterCommit) private readonly afterCommit: AfterCommit,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
  ) {}

  /** Saves all of the changes as one revision, or none of them. */
  async write(
    request: WriteRequest,
    registry: SettingValidatorRegistry,
    caller: Caller,
    options: WriteOptions = {},
  ): Promise<WriteResult> {
    this.scope.refuseInside();
    // `open` would start the module too, but too late: the start sets up the telemetry that wraps `open`.
    if (this.startup.pending) await this.startup.demand();
    const writer = callerForChanges(request.changes, caller);
    const input = { request, registry, caller: writer, options, timeoutMessage: tooSlow };
    return this.telemetry.write(writer, () => this.open(input, (write) => this.run(write)), outcomeForTelemetry);
  }

  /** Builds a `Write` and does the work with it, within its deadline. Every write, dry run, audit and chore's write begins here. */
  async open<T>(input: WriteInput, work: (write: Write) => Promise<T>): Promise<T> {
    if (this.startup.pending) await this.startup.demand();
    const { request, registry, caller, options, timeoutMessage } = input;
    const { changes, comment } = request ?? { changes: [] };
    const limits = options.limits ? { ...this.config.limits, ...options.limits } : this.config.limits;
    // The runner is found before the write waits. If the host's transaction ends during a wait, the write must fail, and not be saved by itself.
    const hostRunner = this.transactions.findHostRunner(options.manager);
    // The plan checks this too, but a write that is bound to fail need not wait for the lock first.
    if (!options.dryRun && typeof changes !== 'function') throwOnBlocker(checkWrite({ changes, comment }, limits));

    const deadline = new Deadline(limits.writeTimeoutMs, () => unavailable(timeoutMessage(limits.writeTimeoutMs)));
    try {
      // The host lists its levels before the lock is taken, so that its query does not prolong the lock.
      const kinds = this.directory.hasLists ? kindsToList(request?.changes, registry, caller) : [];
      const listed = await deadline.race(this.directory.of(caller, kinds));
      return await work({ changes, comment, registry, caller, options, listed, deadline, limits, hostRunner });
    } finally {
      deadline.clear();
    }
  }

  private async run(write: Write): Promise<WriteResult> {
    const applied = !write.options.dryRun;
    let plan: WritePlan | 'start-over';
    do plan = await (applied ? this.apply(write, this.transactions.forWrite(write)) : this.dryRun(write, this.planner));
    while (plan === 'start-over');
    return { ...plan, listed: write.listed, values: this.values, applied };
  }

  /**
   * The write path. Each write runs it in its own caller's async context, even where writes share a commit.
   * Returns `start-over`, with nothing saved, if a global write must begin again in a new transaction.
   */
  async apply(write: Write, transaction: WriteTransaction): Promise<WritePlan | 'start-over'> {
    try {
      await transaction.queue();
      const basis = await transaction.lock();
      let plan = await this.planner.plan(write, basis, transaction);
      let { violations, gate } = await this.validate({ write, current: basis.current, plan, transaction });
      throwOnBlocker(violations);
      if (gate) {
        // A global write has only read so far. It takes its locks now, so that they hold up the domains only briefly.
        const lockedAt = await gate.close();
        if (lockedAt === 'start-over') return 'start-over';
        violations = inLanguage(await gate.checkLateWrites(), write.caller.actor.language);
        throwOnBlocker(violations);
        plan = redate(plan, lockedAt);
      }
      await transaction.save(plan);
      transaction.publish(plan, this.afterCommit.callFor(write, plan));
      return { ...plan, violations };
    } catch (error) {
      const again = await transaction.retry?.();
      if (again) return await this.apply(write, again);
      throw translate(error, write.limits);
    } finally {
      await transaction.end();
    }
  }

  /** The same steps as far as validation, with no lock. The result holds any blockers. The audit brings its own planner. */
  async dryRun<P extends Plan>(
    write: Write,
    planner: { plan(write: Write, basis: Basis, transaction: TransactionAccess): P | Promise<P> },
  ): Promise<P> {
    const transaction = this.transactions.forDryRun(write);
    try {
      await transaction.queue();
      const basis = await transaction.read();
      const plan = await planner.plan(write, basis, transaction);
      const { violations } = await this.validate({ write, current: basis.current, plan, transaction });
      return { ...plan, violations };
    } catch (error) {
      throw translate(error, write.limits);
    } finally {
      await transaction.end();
    }
  }

  private async validate(planned: PlannedWrite): Promise<Validated> {
    const { actor, target } = planned.write.caller;
    const own = await this.validator.validate(planned);
    const all = target.level === GLOBAL ? await this.globalValidator.validate(planned, own) : { violations: own };
    return { ...all, violations: inLanguage(all.violations, actor.language) };
  }
}

function tooSlow(ms: number): string {
  return `The write took more than ${ms} ms (limits.writeTimeoutMs). Nothing was saved.`;
}
