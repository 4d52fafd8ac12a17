import { DataSource, type EntityTarget, type ObjectLiteral } from 'typeorm';
import { CarriedEntity } from './entities/carried.entity';
import { DomainEntity } from './entities/domain.entity';
import { HistoryEntity, LevelHistoryEntity } from './entities/history.entity';
import { LedgerEntity } from './entities/ledger.entity';
import { MediaEntity } from './entities/media.entity';
import { MetaEntity } from './entities/meta.entity';
import { NameEntity } from './entities/name.entity';
import { RenameEntity } from './entities/rename.entity';
import { RevisionEntity } from './entities/revision.entity';
import { LevelValueEntity, ValueEntity } from './entities/value.entity';

/** Quoted names, ready to stand in SQL. */
export interface Tables {
  schema: string | undefined;
  domains: string;
  revisions: string;
  values: string;
  history: string;
  levelValues: string;
  levelHistory: string;
  /** False if a dry run of `migrate`, which writes nothing, meets an earlier format without `levelValues`, `levelHistory` and the related columns. */
  hasLevels: boolean;
  media: string;
  ledger: string;
  meta: string;
  names: string;
  renames: string;
  carried: string;
  /** The trigger's function, which fills `carried`. */
  markDue: string;
  /** What stands before a table's name in each spelling. Until `withSpellings` has run, the host's spelling is the only one. */
  qualifiers: readonly string[];
  /** The NOTIFY channels, not quoted, one for each spelling. `withSpellings` fills them in. */
  channels: readonly string[];
}

const ENTITIES = [
  DomainEntity,
  RevisionEntity,
  ValueEntity,
  HistoryEntity,
  LevelValueEntity,
  LevelHistoryEntity,
  MediaEntity,
  LedgerEntity,
  MetaEntity,
  NameEntity,
  RenameEntity,
  CarriedEntity,
];

/**
 * Holds the entities' metadata under the host's naming options, and never connects. The entities stay out of the host's
 * data source, where a repository would be a way around validation.
 */
class MetadataSource extends DataSource {
  static async like(host: DataSource): Promise<MetadataSource> {
    const { options } = host;
    if (options.type !== 'postgres') {
      throw new Error(`SettingModule needs a PostgreSQL data source, and this one is "${options.type}".`);
    }
    const { schema, entityPrefix, namingStrategy, driver } = options;
    const source = new MetadataSource({
      type: 'postgres',
      schema,
      entityPrefix,
      namingStrategy,
      driver,
      entities: ENTITIES,
    });
    await source.buildMetadatas();
    return source;
  }
}

export async function resolveTables(host: DataSource): Promise<Tables> {
  const source = await MetadataSource.like(host);
  const table = (entity: EntityTarget<ObjectLiteral>): string => {
    const { schema, tableName } = source.getMetadata(entity);
    return schema ? `${quote(schema)}.${quote(tableName)}` : quote(tableName);
  };
  const { schema } = source.getMetadata(DomainEntity);
  return {
    schema: schema ? quote(schema) : undefined,
    domains: table(DomainEntity),
    revisions: table(RevisionEntity),
    values: table(ValueEntity),
    history: table(HistoryEntity),
    levelValues: table(LevelValueEntity),
    levelHistory: table(LevelHistoryEntity),
    hasLevels: true,
    media: table(MediaEntity),
    ledger: table(LedgerEntity),
    meta: table(MetaEntity),
    names: table(NameEntity),
    renames: table(RenameEntity),
    carried: table(CarriedEntity),
    // PostgreSQL keeps the names of functions apart from those of tables. So the function takes its table's name, with the host's schema and prefix.
    markDue: table(CarriedEntity),
    qualifiers: [schema ? `${quote(schema)}.` : ''],
    channels: [],
  };
}

export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}
