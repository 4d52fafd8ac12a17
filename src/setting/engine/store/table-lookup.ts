import type { DataSource, EntityMetadata, EntityTarget, ObjectLiteral } from 'typeorm';
import type { RowCondition, TableLookup as LookupRule } from '../../../rules';
import { isUuid } from '../../../rules/catalogue/format';
import { isDay } from '../../../rules/dates';
import { isStorable } from '../../model/text';
import type { Bind } from './list-conditions';
import type { Session } from './session';
import { quote } from './tables';

interface Column {
  sql: string;
  /** The type to cast a text to, so that the query can use the column's index. */
  cast: string;
  /** Whether the cast takes this text. Any other text would abort the transaction, so it is not sent and matches no row. */
  accepts(text: string): boolean;
}

interface Source {
  table: string;
  column: Column;
  scope: Column | undefined;
  where: [string, RowCondition[string]][];
  ignore: [string, RowCondition[string]][];
}

const ACCEPTED: readonly [RegExp, string | undefined, (text: string) => boolean][] = [
  [/^(smallint|integer|bigint)$/, 'bigint', (text) => /^-?(0|[1-9]\d{0,17})$/.test(text)],
  [/^numeric$/, undefined, (text) => /^-?\d{1,100}(\.\d{1,100})?(e[+-]?\d{1,3})?$/.test(text)],
  [/^uuid$/, undefined, isUuid],
  [/^date$/, undefined, (text) => isDay(text) && !text.startsWith('0000')],
  [/(^|\.)citext$/, undefined, isStorable],
];

/** An `exists` or `unique` rule as SQL on the host's tables. */
export class TableLookup {
  private constructor(private readonly sources: readonly Source[]) {}

  /** Throws unless the tables and columns exist. */
  static async prepare(session: Session, dataSource: DataSource, rule: LookupRule): Promise<TableLookup> {
    const sources: Source[] = [];
    for (const entity of rule.entity ? [rule.entity].flat() : [undefined]) {
      const metadata = entity && dataSource.getMetadata(entity as EntityTarget<ObjectLiteral>);
      const { table, types } = await findTable(session, metadata?.tablePath ?? (rule.table as string));
      const columnName = (given: string): string => {
        const name = metadata?.findColumnWithPropertyPath(given)?.databaseName ?? given;
        if (!Object.hasOwn(types, name)) throw new Error(`The table ${table} has no column "${given}".`);
        return name;
      };
      const conditions = (condition: RowCondition = {}): Source['where'] =>
        Object.entries(condition).map(([given, value]) => [quote(columnName(given)), value]);
      const deleted = metadata?.deleteDateColumn?.databaseName;
      sources.push({
        table,
        column: describeColumn(columnName(rule.column), types),
        scope: rule.scope === 'global' ? undefined : describeColumn(columnName(rule.scope), types),
        where: [...conditions({ ...(deleted && { [deleted]: null }), ...rule.where }), ...subclassCondition(metadata)],
        ignore: conditions(rule.ignore),
      });
    }
    return new TableLookup(sources);
  }

  /** Equal for two rules that ask the same question. */
  get signature(): string {
    return JSON.stringify(this.sources);
  }

  /** Returns those of the values that some row has, in one query. */
  async find(session: Session, domainId: string, values: readonly string[]): Promise<Set<string>> {
    const found = await session.query<{ value: string }>(...this.queryFor(domainId, values));
    return new Set(found.map(({ value }) => value));
  }

  /** Returns the values that contain the text in any case, with prefix matches first. `strpos` has no wildcards to escape. */
  async search(session: Session, domainId: string, text: string, limit: number): Promise<string[]> {
    const parameters: unknown[] = [text, limit];
    const bind: Bind = (value) => `$${parameters.push(value)}`;
    const selects = this.sources.map((source) => {
      const value = `${source.column.sql}::text`;
      const conditions = [
        `${value} <> ''`,
        `strpos(lower(${value}), lower($1)) > 0`,
        ...rowConditions(source, domainId, bind),
      ];
      return `SELECT DISTINCT ${value} AS value FROM ${source.table} t WHERE ${conditions.join(' AND ')}`;
    });
    const found = await session.query<{ value: string }>(
      `SELECT value FROM (${selects.join(' UNION ')}) found ORDER BY strpos(lower(value), lower($1)) > 1, value LIMIT $2`,
      parameters,
    );
    return found.map(({ value }) => value);
  }

  /** Throws unless PostgreSQL accepts the query. No table is read, so a row-level policy that fails without a tenant is not run. */
  async parse(session: Session): Promise<void> {
    const [sql, parameters] = this.queryFor('', []);
    await session.query(`WITH unused AS (${sql}) SELECT`, parameters);
  }

  private queryFor(domainId: string, values: readonly string[]): [sql: string, parameters: unknown[]] {
    const parameters: unknown[] = [];
    const bind: Bind = (value) => `$${parameters.push(value)}`;
    const selects = this.sources.map((source) => {
      const { table, column } = source;
      const conditions = [`${column.sql} = wanted.value::${column.cast}`, ...rowConditions(source, domainId, bind)];
      return `SELECT value FROM unnest(${bind(values.filter((text) => column.accepts(text)))}::text[]) AS wanted (value)
              WHERE EXISTS (SELECT FROM ${table} t WHERE ${conditions.join(' AND ')})`;
    });
    return [selects.join(' UNION '), parameters];
  }
}

/** What a row must meet in order to count for the domain. */
function rowConditions({ scope, where, ignore }: Source, domainId: string, bind: Bind): string[] {
  const conditions = where.map((pair) => matches(pair, bind));
  if (scope) conditions.push(`${scope.sql} = ${bind(scope.accepts(domainId) ? domainId : null)}::${scope.cast}`);
  if (ignore.length > 0) conditions.push(`(${ignore.map((pair) => matches(pair, bind)).join(' AND ')}) IS NOT TRUE`);
  return conditions;
}

/** A `@ChildEntity` shares its table with its siblings. Its rows are those of its own class and of its subclasses. */
function subclassCondition(metadata: EntityMetadata | undefined): Source['where'] {
  if (!metadata?.discriminatorColumn || !metadata.parentEntityMetadata) return [];
  const values = [metadata, ...metadata.childEntityMetadatas].flatMap(
    ({ discriminatorValue }) => discriminatorValue ?? [],
  );
  return [[quote(metadata.discriminatorColumn.databaseName), values]];
}

/** A name with no schema is looked for in the data source's schema first. */
async function findTable(session: Session, name: string): Promise<{ table: string; types: Record<string, string> }> {
  const quoted = name.split('.', 2).map(quote).join('.');
  const { schema } = session.tables;
  const [found] = await session.query<{ table: string; types: string }>(
    `SELECT attrelid::regclass::text AS table, json_object_agg(attname, format_type(atttypid, NULL))::text AS types
     FROM pg_attribute WHERE attrelid = coalesce(to_regclass($1), to_regclass($2)) AND attnum > 0 GROUP BY attrelid`,
    [schema && !name.includes('.') ? `${schema}.${quoted}` : quoted, quoted],
  );
  if (!found) throw new Error(`There is no table "${name}".`);
  return { table: found.table, types: JSON.parse(found.types) as Record<string, string> };
}

function describeColumn(name: string, types: Record<string, string>): Column {
  const type = types[name] as string;
  const [, cast = type, accepts] = ACCEPTED.find(([pattern]) => pattern.test(type)) ?? [];
  const sql = `t.${quote(name)}`;
  return accepts ? { sql, cast, accepts } : { sql: `${sql}::text`, cast: 'text', accepts: isStorable };
}

function matches([column, value]: Source['where'][number], bind: Bind): string {
  return value === null ? `t.${column} IS NULL` : `t.${column} = ANY (${bind([value].flat())})`;
}
