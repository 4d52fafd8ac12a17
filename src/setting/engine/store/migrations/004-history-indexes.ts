import type { Migration } from './migration';

/** With these, a page of one setting's or one level's history costs the same however long the history is. Earlier releases keep working. */
export const historyIndexes: Migration = {
  name: 'history-indexes',
  usableFrom: 1,
  sql: ({ history, levelHistory }) => `
    CREATE INDEX ON ${history} (domain_id, name, revision, position);
    CREATE INDEX ON ${history} (domain_id, partner_id, revision, position) WHERE partner_id <> '';
    CREATE INDEX ON ${history} (domain_id, row_id, revision) WHERE previous_name IS NOT NULL;
    CREATE INDEX ON ${levelHistory} (domain_id, name, revision, position);
    CREATE INDEX ON ${levelHistory} (domain_id, level, revision, position);
    CREATE INDEX ON ${levelHistory} (domain_id, row_id, revision) WHERE previous_name IS NOT NULL;`,
};
