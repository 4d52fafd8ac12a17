import { Raw, type Repository } from 'typeorm';
import type { Location } from './location.entity';

const DEMO_LOCATIONS = ['A-01-01', 'A-01-02', 'B-01-01', 'DOCK-1'];

/** Stands for the part of a warehouse system that a validator has to ask. */
export class LocationService {
  constructor(private readonly locations: Repository<Location>) {}

  /** A real application would create this table in a migration of its own. */
  static async open(locations: Repository<Location>): Promise<LocationService> {
    const { schema, tableName } = locations.metadata;
    const table = [schema, tableName].flatMap((part) => (part ? `"${part}"` : [])).join('.');
    await locations.manager.transaction(async (manager) => {
      // This is the lock that the settings' migrations take, as instances that start together race to create the same schema.
      await manager.query('SELECT pg_advisory_xact_lock(7365776264)');
      const [missing] = await manager.query<[{ table: boolean; schema: boolean }]>(
        'SELECT to_regclass($1) IS NULL AS table, to_regnamespace($2) IS NULL AS schema',
        [table, `"${schema ?? 'public'}"`],
      );
      if (!missing.table) return;
      if (schema && missing.schema) await manager.query(`CREATE SCHEMA "${schema}"`);
      await manager.query(`CREATE TABLE ${table} (domain_id text, name text, PRIMARY KEY (domain_id, name))`);
      await manager.withRepository(locations).insert(DEMO_LOCATIONS.map((name) => ({ domainId: 'demo', name })));
    });
    return new LocationService(locations);
  }

  async search(domainId: string, text: string, limit: number): Promise<string[]> {
    // LIKE would take % and _ in the text for wildcards.
    const name = Raw((column) => `strpos(lower(${column}), lower(:text)) > 0`, { text });
    const found = await this.locations.find({ where: { domainId, name }, order: { name: 'ASC' }, take: limit });
    return found.map((location) => location.name);
  }

  exists(domainId: string, name: string): Promise<boolean> {
    return this.locations.existsBy({ domainId, name });
  }
}
