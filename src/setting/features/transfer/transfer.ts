import { Inject, Injectable } from '@nestjs/common';
import type { FileFormat } from '../../../contract/features/transfer';
import { GLOBAL_PRIVILEGE } from '../../../contract/privileges';
import { SettingConfig } from '../../config/options';
import type { DomainState } from '../../engine/read/domain-state';
import { EffectiveValues } from '../../engine/read/effective-values';
import { StateCache } from '../../engine/read/state-cache';
import { bytesAt, stateWithRoom } from '../../engine/read/state-with-room';
import { isRenamedAway } from '../../engine/registry/governance';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { SettingWriter } from '../../engine/write/setting-writer';
import type { ChangeSource, WriteOptions } from '../../engine/write/write';
import { toChangeResult } from '../../engine/write/write-result';
import type { Caller } from '../../model/caller';
import type { ChangeSet } from '../../model/change-set';
import { GLOBAL, isOverride, isWithin, type Level } from '../../model/level';
import { limitError } from '../../model/limits';
import type { SettingChangeResult } from '../../model/results';
import { compareText, toStorable } from '../../model/text';
import type { Room } from '../../support/claim';
import { Pace } from '../../support/pace';
import type { Call } from '../../transport/call';
import { badFile } from './entry';
import { isGlobalFile, refuseLevelColumns } from './entry-level';
import { ImportReport } from './import-report';
import { writeFile } from './write-file';

@Injectable()
export class Transfer {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
  ) {}

  /** Exports the stored rows that the caller may read. It leaves out secrets, and rows under old names, which no import would take. */
  async export(
    asker: Caller,
    format: FileFormat,
    requested?: Level,
    room?: Room,
  ): Promise<AsyncIterable<Buffer> | Buffer[]> {
    const { values } = this;
    const { caller, scope } = this.values.definitions.levels.requireScope(asker, requested);
    const fresh = (): Promise<DomainState> => this.cache.refresh(caller.domainId);
    const state = await stateWithRoom(
      fresh,
      (known) => (isOverride(scope) ? bytesAt(known, [scope]) : known.totals.heapBytes),
      room,
    );
    const pace = new Pace();
    const rows = await pace.filter(
      isOverride(scope) ? Array.from(state.rowsAt(scope).entries(), ([, row]) => row) : state.rows(),
      (row) =>
        isWithin(row.level, scope) &&
        !isRenamedAway(this.registry, row.name) &&
        values.definitions.access.canRead(caller, row.name) &&
        !values.isSecret(row),
    );
    return writeFile(
      await pace.sort(rows, (a, b) => compareText(a.name, b.name) || compareText(a.level, b.level)),
      format,
    );
  }

  /** Imports a file that a client has sent in base64. */
  importSent(
    { caller, level, room, input }: Call<'importFile'>,
    registry: SettingValidatorRegistry,
  ): Promise<SettingChangeResult> {
    const { fileName, contentBase64, dryRun, comment } = input;
    const { limits } = this.config;
    const bytes = Buffer.from(contentBase64, 'base64');
    if (bytes.length > limits.importBytes) throw limitError(limits, 'importBytes', 'An imported file', 'bytes');
    if (/[^\w+/=\s-]/.test(contentBase64)) throw badFile('contentBase64 is not base64.');
    return this.import(fileName, bytes, registry, caller, { dryRun, comment, level, room });
  }

  /** A file that cannot be read at all is an error, in a dry run too. */
  async import(
    fileName: string,
    bytes: Buffer,
    registry: SettingValidatorRegistry,
    asker: Caller,
    { level, room, ...options }: WriteOptions & Pick<ChangeSet, 'comment'> & { level?: Level; room?: Room },
  ): Promise<SettingChangeResult> {
    // Reading a file takes time, so a caller who may not import at any level is refused first.
    if (asker.target.lacks && !asker.actor.can(GLOBAL_PRIVILEGE)) asker.actor.require(asker.target.lacks);
    const limits = { ...this.config.limits, ...options.limits };
    // The readers are large, and most processes never import a file. Jest would refuse `import()`.
    const { readFile } = require('./read-file') as typeof import('./read-file');
    const { importChanges } = require('./import-changes') as typeof import('./import-changes');
    const report = new ImportReport(level ?? asker.target.level, asker.actor.language);
    try {
      const file = await readFile(fileName, bytes, limits, room);
      if (file.entries.length > limits.changesPerWrite)
        throw limitError(limits, 'changesPerWrite', 'An import', 'rows');
      refuseLevelColumns(file, this.values.definitions);
      const into = this.values.definitions.levels.requireScope(
        asker,
        level ?? (isGlobalFile(file) ? GLOBAL : undefined),
      );
      report.level = into.scope;
      report.ofFile = file.warnings;

      const comment = options.comment || `Imported from ${toStorable(fileName.slice(0, 255))}`;
      const source: ChangeSource = async (state) => {
        const { changes, warnings } = await importChanges(file, { ...into, state, registry: this.registry });
        report.ofUnchanged = warnings;
        return changes;
      };
      const result = await this.writer.write({ changes: source, comment }, registry, into.caller, options);
      return await toChangeResult({ ...result, violations: report.beside(result.violations) });
    } catch (error) {
      throw report.refusal(error);
    }
  }
}
