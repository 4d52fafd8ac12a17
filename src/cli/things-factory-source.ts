import { Client } from 'pg';
import type { ForeignRow } from '../setting/features/things-factory/adoption';
import { fromPartnerColumn } from '../setting/model/level';
import { messageOf } from '../setting/support/log';

interface SourceDomain {
  id: string;
  name: string;
  timezone: string | null;
}

const time = (column: string): string => `floor(extract(epoch FROM ${column} AT TIME ZONE $2) * 1000)::float8`;
const user = (column: string): string =>
  `(SELECT json_strip_nulls(json_build_object('id', id, 'name', name, 'email', email, 'description', description))
    FROM users WHERE id = ${column})`;
const origin = (row: string): string =>
  `${time(`${row}.created_at`)} AS "createdAt", ${time(`${row}.updated_at`)} AS "updatedAt",
   ${user(`${row}.creator_id`)} AS creator, ${user(`${row}.updater_id`)} AS updater`;

/** A things-factory database, seen as it was at one moment, through a transaction that cannot write. */
export class ThingsFactorySource {
  private constructor(private readonly client: Client) {}

  static async open(url: string): Promise<ThingsFactorySource> {
    const client = new Client({ connectionString: url, connectionTimeoutMillis: 10_000 }).on('error', () => undefined);
    await client.connect().catch((cause: unknown) => {
      throw new Error(`--from: cannot connect (${messageOf(cause)}).`, { cause });
    });
    const source = new ThingsFactorySource(client);
    await source.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    return source;
  }

  domains(): Promise<SourceDomain[]> {
    return this.query(
      'SELECT id::text, name, timezone FROM domains WHERE id IN (SELECT domain_id FROM settings) ORDER BY name',
    );
  }

  /** An override belongs to the domain of its setting. */
  async rows(domainId: string, timezone: string): Promise<ForeignRow[]> {
    const rows = await this.query<ForeignRow>(
      `SELECT s.id::text, '' AS level, NULL AS "settingId", name, category, description, value, ${origin('s')}
       FROM settings s WHERE domain_id = $1
       UNION ALL
       SELECT p.id::text, partner_domain_id::text, s.id::text, name, NULL, NULL, p.value, ${origin('p')}
       FROM partner_settings p JOIN settings s ON s.id = p.setting_id
       WHERE s.domain_id = $1 AND p.domain_id = $1
       ORDER BY 2, 4`,
      [domainId, timezone],
    );
    return rows.map((row) => ({ ...row, level: fromPartnerColumn(row.level) }));
  }

  /** Returns the rows that no request to things-factory could reach. */
  strays(): Promise<{ id: string; kind: string }[]> {
    return this.query(
      `SELECT id::text, 'setting ' || name AS kind FROM settings WHERE domain_id IS NULL
       UNION ALL
       SELECT p.id::text, 'override' FROM partner_settings p LEFT JOIN settings s ON s.id = p.setting_id
       WHERE (s.domain_id = p.domain_id) IS NOT TRUE`,
    );
  }

  close(): Promise<void> {
    return this.client.end();
  }

  private async query<Row>(sql: string, parameters?: unknown[]): Promise<Row[]> {
    try {
      return (await this.client.query(sql, parameters)).rows as Row[];
    } catch (cause) {
      throw new Error(`--from: it cannot be read as a things-factory database (${messageOf(cause)}).`, { cause });
    }
  }
}
