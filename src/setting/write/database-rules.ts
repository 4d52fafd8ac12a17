import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { RuleContext, RuleData, TableLookup as LookupRule } from '../../rules';
import { needsDatabase } from '../../rules/catalogue';
import { evaluate } from '../../rules/evaluate';
import { messageOf } from '../core/log';
import { SettingConfig } from '../core/options';
import { SettingError } from '../core/setting-error';
import type { Declared } from '../registry/declared';
import { type DefinitionCatalog, placeOf } from '../registry/definition-catalog';
import { Database } from '../store/database';
import type { Session } from '../store/session';
import { TableLookup } from '../store/table-lookup';

export interface Candidate {
  declared: Declared;
  text: string | null;
}

/** What validation may do in the write's transaction. */
export interface TransactionAccess {
  manager: EntityManager | undefined;
  /** Gives what the database rules need in order to judge these values. */
  lookUp(candidates: readonly Candidate[]): Promise<RuleContext>;
}

/** Answers the `exists` and `unique` rules for a whole write, with one query for each rule. */
@Injectable()
export class DatabaseRules {
  private readonly lookups = new Map<RuleData, TableLookup>();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
  ) {}

  /** Tries each rule's query, so that a mistake in one stops the start and not a write. */
  async prepare(definitions: DefinitionCatalog): Promise<void> {
    const distinct = new Map<string, TableLookup>();
    for (const { databaseRules, definition, feature } of definitions.all) {
      for (const rule of databaseRules.filter((candidate) => !this.lookups.has(candidate))) {
        await this.database.read(async (session) => {
          try {
            const lookup = await TableLookup.prepare(session, this.database.dataSource, rule as unknown as LookupRule);
            await lookup.find(session, '', []);
            if (!distinct.has(lookup.signature)) distinct.set(lookup.signature, lookup);
            this.lookups.set(rule, distinct.get(lookup.signature) as TableLookup);
          } catch (cause) {
            const message = `${placeOf(definition, feature)}: The rule ${rule.code.toLowerCase()}: ${messageOf(cause)}`;
            throw new SettingError('INTERNAL_SERVER_ERROR', message, [], { cause });
          }
        });
      }
    }
  }

  accessThrough(session: Session, domainId: string): TransactionAccess {
    return { manager: session.manager, lookUp: (candidates) => this.lookUp(session, domainId, candidates) };
  }

  private async lookUp(session: Session, domainId: string, candidates: readonly Candidate[]): Promise<RuleContext> {
    const { jsonDepth } = this.config.limits;
    const wanted = new Map<TableLookup | undefined, Set<string>>();
    const collect = (rule: RuleData, value: unknown): boolean => {
      const lookup = this.lookups.get(rule);
      wanted.set(lookup, (wanted.get(lookup) ?? new Set<string>()).add(String(value)));
      // The answer that passes, so that `bail` does not hide the later rules.
      return rule.code === 'EXISTS';
    };
    for (const { declared, text } of candidates) {
      evaluate(declared.data, { text }, { jsonDepth, only: needsDatabase, found: collect });
    }

    const found = new Map<TableLookup | undefined, Set<string>>();
    for (const [lookup, values] of wanted) {
      found.set(lookup, await (lookup as TableLookup).find(session, domainId, [...values]));
    }
    return { found: (rule, value) => found.get(this.lookups.get(rule))?.has(String(value)) === true };
  }
}
