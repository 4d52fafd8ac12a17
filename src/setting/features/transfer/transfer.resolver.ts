import { Inject, UseGuards } from '@nestjs/common';
import { Args, Mutation, Query } from '@nestjs/graphql';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { Caller } from '../../model/caller';
import { type LevelInput, requestedLevel } from '../../model/requested-level';
import type { SettingChangeResult } from '../../model/results';
import type { Room } from '../../support/claim';
import { CurrentCaller, LevelMutationGuard, LevelQueryGuard } from '../../transport/graphql/access.guard';
import { enumOf } from '../../transport/graphql/graphql-types';
import { LevelArg } from '../../transport/graphql/level.argument';
import { RequestRoom } from '../../transport/graphql/own-arguments';
import { SettingResolver } from '../../transport/graphql/setting-resolver.decorator';
import { ChangeResultModel } from '../values/effective.models';
import { Transfer } from './transfer';
import { FILE_FORMATS, type FileFormat } from './write-file';

const Format = enumOf('SettingFileFormat', ...FILE_FORMATS);

@SettingResolver()
export class TransferResolver {
  constructor(
    @Inject(Transfer) private readonly transfer: Transfer,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  @Query(() => String, { description: 'Stored settings and overrides, without secrets. XLSX is in base64.' })
  @UseGuards(LevelQueryGuard)
  async exportSettings(
    @CurrentCaller() caller: Caller,
    @RequestRoom() room: Room,
    @Args('format', { type: () => Format }) format: FileFormat,
    @LevelArg() level?: LevelInput | null,
  ): Promise<string> {
    const pieces: Buffer[] = [];
    for await (const piece of await this.transfer.export(caller, format, requestedLevel(undefined, level), room)) {
      await room.reserve(piece.length);
      pieces.push(piece);
    }
    return Buffer.concat(pieces).toString(format === 'XLSX' ? 'base64' : 'utf8');
  }

  @Mutation(() => ChangeResultModel, { description: 'CSV, TSV, JSON or XLSX. It adds and updates, all or nothing.' })
  @UseGuards(LevelMutationGuard)
  async importSettings(
    @CurrentCaller() caller: Caller,
    @RequestRoom() room: Room,
    @Args('fileName', { type: () => String }) fileName: string,
    @Args('contentBase64', { type: () => String }) content: string,
    @Args('dryRun', { type: () => Boolean, nullable: true }) dryRun?: boolean | null,
    @Args('comment', { type: () => String, nullable: true }) comment?: string | null,
    @LevelArg() level?: LevelInput | null,
  ): Promise<SettingChangeResult> {
    return this.transfer.import(fileName, this.transfer.decode(content), this.registry, caller, {
      dryRun,
      comment,
      level: requestedLevel(undefined, level),
      room,
    });
  }
}
