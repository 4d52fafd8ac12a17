import { Inject, Injectable } from '@nestjs/common';
import type { RuleContext, RuleData, TableLookup as LookupRule } from '../../../../rules';
import { needsDatabase } from '../../../../rules/catalogue';
import { evaluate } from '../../../../rules/evaluate';
import { isMedia, referencesIn } from '../../../../rules/media';
import { fromText } from '../../../../rules/text';
import { SettingConfig } from '../../../config/options';
import { SettingError } from '../../../model/setting-error';
import { messageOf } from '../../../support/log';
import { EffectiveValues } from '../../read/effective-values';
import { reachableAmong } from '../../read/media-access';
import type { Declared } from '../../registry/declared';
import { describeSetting } from '../../registry/definition-catalog';
import { Database } from '../../store/database';
import { findUploads } from '../../store/media-rows';
import { TableLookup } from '../../store/table-lookup';
import type { PlannedWrite } from '../plan/plan';

export interface Candidate {
  declared: Declared;
  text: string | null;
  /** The value is already stored or comes from the history, so the caller may use its files. */
  restored: boolean;
}

/** Answers the `exists` and `unique` rules for a whole write with one query for each rule, and finds its files with one more. */
@Injectable()
export class DatabaseRules {
  private readonly lookups = new Map<RuleData, TableLookup>();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** Tries each rule's query, so that a mistake in a rule stops the start and not a write. */
  async prepare(definitions: readonly Declared[]): Promise<void> {
    const distinct = new Map<string, TableLookup>();
    for (const { databaseRules, definition, feature } of definitions) {
      for (const rule of databaseRules.filter((candidate) => !this.lookups.has(candidate))) {
        await this.database.read(async (session) => {
          try {
            const lookup = await TableLookup.prepare(session, this.database.dataSource, rule as unknown as LookupRule);
            // What `onTransaction` sets is missing here, and the host's table may not be readable without it.
            await (this.config.onTransaction ? lookup.parse(session) : lookup.find(session, '', []));
            if (!distinct.has(lookup.signature)) distinct.set(lookup.signature, lookup);
            this.lookups.set(rule, distinct.get(lookup.signature) as TableLookup);
          } catch (cause) {
            const message = `${describeSetting({ definition, feature })}: The rule ${rule.code.toLowerCase()}: ${messageOf(cause)}`;
            throw new SettingError('INTERNAL_SERVER_ERROR', message, [], { cause });
          }
        });
      }
    }
  }

  lookupOf(rule: RuleData): TableLookup {
    return this.lookups.get(rule) as TableLookup;
  }

  /** Returns what the rule engine needs from the database in order to check these values. */
  async lookUp(planned: PlannedWrite, candidates: readonly Candidate[]): Promise<RuleContext> {
    return { ...(await this.lookUpTables(planned, candidates)), ...(await this.lookUpFiles(planned, candidates)) };
  }

  private async lookUpFiles(planned: PlannedWrite, candidates: readonly Candidate[]): Promise<RuleContext> {
    const { write, plan, transaction } = planned;
    const restored = new Map<string, boolean>();
    for (const { declared, text, restored: fromHistory } of candidates) {
      const references = text && isMedia(declared.data) ? referencesIn(fromText(declared.data, text).value) : [];
      // The sweep looks for ids in the text, and would miss an id that was written with escapes.
      for (const { id } of references) if (text?.includes(id)) restored.set(id, fromHistory);
    }
    if (restored.size === 0) return { upload: () => undefined };

    const session = await transaction.session();
    const uploads = await findUploads(session, write.caller.domainId, [...restored.keys()]);
    const sent = [...uploads.values()].filter(({ reference }) => !restored.get(reference.id));
    const reachable = await reachableAmong(sent, write.caller, plan.current, this.values, (query) => query(session));
    return { upload: (id) => (restored.get(id) || reachable.has(id) ? uploads.get(id)?.reference : undefined) };
  }

  private async lookUpTables(planned: PlannedWrite, candidates: readonly Candidate[]): Promise<RuleContext> {
    const { domainId } = planned.write.caller;
    const { jsonDepth } = this.config.limits;
    const wanted = new Map<TableLookup | undefined, Set<string>>();
    const collect = (rule: RuleData, value: unknown): boolean => {
      const lookup = this.lookups.get(rule);
      wanted.set(lookup, (wanted.get(lookup) ?? new Set<string>()).add(String(value)));
      // This run only collects values. It lets each rule pass, as `bail` would otherwise hide the later rules.
      return rule.code === 'EXISTS';
    };
    for (const { declared, text } of candidates) {
      evaluate(declared.data, { text }, { jsonDepth, only: needsDatabase, found: collect });
    }

    const found = new Map<TableLookup | undefined, Set<string>>();
    for (const [lookup, values] of wanted) {
      found.set(lookup, await (lookup as TableLookup).find(await planned.transaction.session(), domainId, [...values]));
    }
    return { found: (rule, value) => found.get(this.lookups.get(rule))?.has(String(value)) === true };
  }
}
