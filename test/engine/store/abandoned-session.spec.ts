import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { Session } from '../../../src/setting/engine/store/session';
import { resolveTables } from '../../../src/setting/engine/store/tables';
import { cleanUp } from '../../support/cleanup';
import { createDatabase } from '../../support/database';

it("sends nothing more into the host's transaction once a write has been given up", async () => {
  const dataSource = await new DataSource({ type: 'postgres', url: await createDatabase() }).initialize();
  cleanUp(() => dataSource.destroy());
  await dataSource.transaction(async ({ queryRunner }) => {
    const session = Session.inHostTransaction(queryRunner!, await resolveTables(dataSource));
    session.abandon();
    for (const method of ['query', 'quietly', 'script'] as const)
      await expect(session[method]('SELECT 1 / 0')).rejects.toThrow('released');
    expect(await queryRunner!.query('SELECT 1 AS usable')).toEqual([{ usable: 1 }]);
  });
});
