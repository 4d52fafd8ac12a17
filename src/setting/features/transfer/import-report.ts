import type { Language } from '../../../rules/language';
import { type Level, partnerIdOf, toSettingLevel } from '../../model/level';
import { inLanguage } from '../../model/messages';
import { SettingError } from '../../model/setting-error';
import { type SettingViolation, violationAt } from '../../model/violation';

/** Gathers what an import says beside the violations of its write, so that a refusal tells as much as a dry run does. */
export class ImportReport {
  /** The warnings about rows that make no change. */
  ofUnchanged: readonly SettingViolation[] = [];
  ofFile: readonly string[] = [];

  /** @param level - The import's level, which is given to each violation that is not about one row. */
  constructor(
    public level: Level,
    private readonly language: Language | undefined,
  ) {}

  /** Returns the write's violations followed by the import's own, each with a level. */
  beside(violations: readonly SettingViolation[]): SettingViolation[] {
    const ofFile = this.ofFile.map((message) => violationAt({}, { code: 'FILE', severity: 'WARNING', message }));
    const place = { level: toSettingLevel(this.level), partnerDomainId: partnerIdOf(this.level) ?? null };
    return [...violations, ...inLanguage([...this.ofUnchanged, ...ofFile], this.language)].map((violation) =>
      violation.level ? violation : { ...violation, ...place },
    );
  }

  /** Returns a refusal with the import's violations added. Any other error is returned as it is. */
  refusal(error: unknown): unknown {
    if (!(error instanceof SettingError) || error.violations.length === 0) return error;
    return new SettingError(error.code, error.message, this.beside(error.violations), { cause: error.cause });
  }
}
