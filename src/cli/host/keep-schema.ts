import { DataSource } from 'typeorm';

/**
 * Keeps every TypeORM data source of this process from changing a schema. `migrationsRun`, `synchronize` and `dropSchema` act while
 * a data source opens, and a host can open one anywhere, even as its module is loaded. So this replaces the methods that they call.
 */
export function keepHostSchema(): void {
  const { prototype } = DataSource;
  // oxlint-disable-next-line typescript/unbound-method -- it is called with its data source below
  const { initialize } = prototype;
  prototype.initialize = function (this: DataSource): Promise<DataSource> {
    // TypeORM would otherwise run CREATE EXTENSION for the column types of the host's entities.
    Reflect.set(this.options, 'installExtensions', false);
    return initialize.call(this);
  };
  prototype.runMigrations = async () => [];
  prototype.undoLastMigration = async () => undefined;
  prototype.synchronize = async () => undefined;
  prototype.dropDatabase = async () => undefined;
}
