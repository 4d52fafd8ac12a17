import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import { DomainState } from '../../engine/read/domain-state';
import { EffectiveValues } from '../../engine/read/effective-values';
import type { ListedLevels } from '../../engine/read/level-directory';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { SettingRow } from '../../engine/store/setting-row';
import type { Step } from '../../engine/write/plan/locate';
import type { Plan } from '../../engine/write/plan/plan';
import { undeclared, unlisted } from '../../engine/write/plan/refusals';
import { deprecated } from '../../engine/write/plan/warnings';
import { SettingWriter } from '../../engine/write/setting-writer';
import type { TransactionAccess } from '../../engine/write/transaction.types';
import type { Write } from '../../engine/write/write';
import type { Caller } from '../../model/caller';
import { DOMAIN, GLOBAL, isWithin, type Level } from '../../model/level';
import type { SettingLimits } from '../../model/limits';
import { compareText } from '../../model/text';
import { type Finding, isBlocker, type SettingViolation, violationAt, violationLevel } from '../../model/violation';
import type { Room } from '../../support/claim';
import { KeyError } from '../../support/keyring';
import { findForeignRows } from './foreign-rows';

/** The memory that an audit takes for each row, if every row has a violation. */
const ROW_BYTES = 800;

/** Checks what is stored against today's rules and validators, as though it were all being saved now. It changes nothing. */
@Injectable()
export class Auditor {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
  ) {}

  /** @param given - Its `state` is audited in the place of what is stored. With a `level`, only that level and those below it in its domain count. */
  async audit(
    asker: Caller,
    given: { level?: Level; state?: DomainState; limits?: Partial<SettingLimits>; room?: Room } = {},
  ): Promise<SettingViolation[]> {
    const { registry, values } = this;
    const { caller, scope: audited } = values.definitions.levels.requireScope(asker, given.level);
    const timeoutMessage = (ms: number): string =>
      `The audit took more than ${ms} ms (limits.writeTimeoutMs). Use "setting-base audit".`;
    const options = { dryRun: true, limits: given.limits };
    return this.writer.open({ registry, caller, options, timeoutMessage }, async (write) => {
      const { deadline } = write;
      const { violations } = await this.writer.dryRun(write, {
        plan: async (_, { current }, transaction) => {
          const state = given.state ?? current;
          await given.room?.reserve(state.totals.rows * ROW_BYTES);
          return deadline.race(this.planAudit(state, write, transaction));
        },
      });
      const shown = await deadline.filter(
        violations.concat(audited === GLOBAL ? [] : this.doubtsFor(caller)),
        (violation) =>
          isWithin(violationLevel(violation), audited) &&
          values.definitions.access.canRead(caller, violation.name ?? ''),
      );
      return deadline.sort(
        shown,
        (a, b) => compareText(a.name ?? '', b.name ?? '') || compareText(a.level?.id ?? '', b.level?.id ?? ''),
      );
    });
  }

  private doubtsFor(caller: Caller): SettingViolation[] {
    const { definitions, doubts } = this.registry;
    return doubts
      .filter(({ path, other }) => path.length > 0 || other === undefined || definitions.access.canRead(caller, other))
      .map(({ declared, path, message }) =>
        violationAt(declared, { code: 'DOUBTFUL_RULE', severity: 'WARNING', path, message }),
      );
  }

  private async planAudit(
    state: DomainState,
    { caller, listed, deadline }: Write,
    transaction: TransactionAccess,
  ): Promise<Plan> {
    const { definitions, validators } = this.registry;
    const steps: Step[] = [];
    deadline.restart();
    const foreign = await findForeignRows(state, this.registry, this.values, () => transaction.session(), deadline);
    const { violations } = foreign;
    const storedStep = (level: Level, name: string, after?: SettingRow): Step => ({
      level,
      name,
      after,
      change: { kind: 'stored' },
    });

    await deadline.each(state.rows(), (row) => {
      if (foreign.rows.has(row)) return;
      const findings = this.checkRow(row, caller, listed);
      violations.push(...findings.map((finding) => violationAt(row, finding)));
      if (!findings.some((finding) => finding.code === 'SECRET' && isBlocker(finding)))
        steps.push(storedStep(row.level, row.name, row));
    });
    for (const name of new Set([
      ...definitions.all.map((declared) => declared.name),
      ...validators.cross.flatMap(({ names }) => names),
    ])) {
      // No global value is required, as each domain may have its own.
      if (state.top === DOMAIN && !state.row(DOMAIN, name)) steps.push(storedStep(DOMAIN, name));
    }
    return {
      current: DomainState.empty(state.domainId, state.global),
      proposed: state,
      steps,
      saved: new Map(),
      violations,
    };
  }

  /** Finds the faults for which a write of this row would be refused before any rule ran. A fault that does no harm in a stored row is only a warning. */
  private checkRow(row: SettingRow, caller: Caller, listed: ListedLevels): Finding[] {
    const { name, level } = row;
    const declared = this.values.definitions.get(name);
    const findings: Finding[] = [];
    const warn = (finding: Finding): unknown => findings.push({ ...finding, severity: 'WARNING' });
    if (level === DOMAIN && !declared && this.config.undeclared === 'reject') warn(undeclared(name));
    const lookalike = level === DOMAIN && this.registry.lookalikes.warningFor(name, caller);
    if (lookalike) warn(lookalike);
    if (!listed.accepts(level)) warn(unlisted(level));
    const objection = this.values.definitions.levels.objection(name, level);
    if (objection) findings.push(objection);
    const advice = declared?.definition.deprecated;
    if (advice && this.values.inheritance.holdsValue(row)) warn(deprecated(name, advice));
    if (row.value && declared?.definition.secret) {
      warn({ code: 'SECRET', message: `${name} is not encrypted yet. Run "setting-base rotate-secrets".` });
    }
    try {
      if (declared) this.values.plainText(caller.domainId, row);
      else if (row.sealed)
        return [
          ...findings,
          { code: 'SECRET', message: `${name} is a secret with no definition. Define it, or delete it.` },
        ];
    } catch (error) {
      if (!(error instanceof KeyError)) throw error;
      findings.push({ code: 'SECRET', message: error.message });
    }
    return findings;
  }
}
