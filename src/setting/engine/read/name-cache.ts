import { Inject, Injectable } from '@nestjs/common';
import { NO_RECORDS } from '../../model/name-record';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { loadNames } from '../store/name-records';
import type { Session } from '../store/session';

/**
 * Keeps this instance's copy of the recorded names fresh. Each statement that reads settings also gives the records' version, and
 * hands it to `catchUp` before its result is used. So no value is ever shown under older privileges than it was written under.
 */
@Injectable()
export class NameCache {
  private readonly definitions: DefinitionCatalog;

  constructor(@Inject(SettingValidatorRegistry) registry: SettingValidatorRegistry) {
    this.definitions = registry.definitions;
  }

  /** Loads the recorded names if this instance's copy is older than `version`. */
  async catchUp(session: Session, version: number): Promise<void> {
    if (version <= this.definitions.recorded.version) return;
    const loaded = await loadNames(session);
    if (loaded.version > this.definitions.recorded.version) this.definitions.recorded = loaded;
  }

  /** Like `catchUp`, and also goes back to a lower version, as after a restore. Only the poll calls this, as other work may see an old database snapshot. */
  async follow(session: Session, version: number): Promise<void> {
    const known = this.definitions.recorded;
    if (version >= known.version || session.role !== 'primary') return this.catchUp(session, version);
    const loaded = version === 0 ? NO_RECORDS : await loadNames(session);
    if (this.definitions.recorded === known) this.definitions.recorded = loaded;
  }

  /** Runs a statement that is built from the records, and runs it again if the records turn out to have changed. */
  async withCurrent<T extends { namesVersion: number }>(session: Session, ask: () => Promise<T>): Promise<T> {
    for (;;) {
      const used = this.definitions.recorded.version;
      const answer = await ask();
      if (answer.namesVersion <= used) return answer;
      await this.catchUp(session, answer.namesVersion);
    }
  }
}
