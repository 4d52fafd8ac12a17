import type { Migration } from './migration';

export const initial: Migration = {
  name: 'initial',
  usableFrom: 1,
  sql: (tables) => `
    CREATE TABLE ${tables.meta} (
      key text PRIMARY KEY,
      value text NOT NULL
    );

    CREATE TABLE ${tables.domains} (
      id text PRIMARY KEY,
      revision integer NOT NULL DEFAULT 0,
      stamp uuid,
      removed_at integer NOT NULL DEFAULT 0
    ) WITH (fillfactor = 50);

    CREATE TABLE ${tables.revisions} (
      domain_id text NOT NULL,
      revision integer NOT NULL,
      stamp uuid NOT NULL,
      at timestamptz NOT NULL,
      writer jsonb,
      comment text,
      PRIMARY KEY (domain_id, revision)
    );

    CREATE TABLE ${tables.values} (
      domain_id text NOT NULL,
      id uuid NOT NULL,
      partner_id text NOT NULL,
      name text NOT NULL,
      category text,
      description text,
      value text,
      sealed text,
      version integer NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      creator jsonb,
      updater jsonb,
      PRIMARY KEY (domain_id, id),
      -- Checked at the end of the statement, so that one write can swap two names.
      UNIQUE (domain_id, partner_id, name) DEFERRABLE,
      CHECK ((partner_id = '') = (category IS NOT NULL)),
      CHECK (value IS NULL OR sealed IS NULL)
    ) WITH (fillfactor = 80);

    CREATE TABLE ${tables.history} (
      domain_id text NOT NULL,
      revision integer NOT NULL,
      position integer NOT NULL,
      row_id uuid NOT NULL,
      action text NOT NULL,
      partner_id text NOT NULL,
      name text NOT NULL,
      previous_name text,
      before_category text,
      before_description text,
      before_value text,
      before_sealed text,
      after_category text,
      after_description text,
      after_value text,
      after_sealed text,
      PRIMARY KEY (domain_id, revision, position)
    );
    CREATE INDEX ON ${tables.history} (domain_id, row_id);
    CREATE INDEX ON ${tables.history} (domain_id, name) WHERE action = 'DELETE';
    CREATE INDEX ON ${tables.history} (domain_id, previous_name) WHERE previous_name IS NOT NULL;

    CREATE TABLE ${tables.media} (
      domain_id text NOT NULL,
      id uuid NOT NULL,
      setting text NOT NULL,
      partner_id text NOT NULL,
      reference json NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      kept boolean NOT NULL DEFAULT false,
      bytes bytea NOT NULL,
      PRIMARY KEY (domain_id, id)
    );
    -- Not compressed, so that a range can be read without the rest.
    ALTER TABLE ${tables.media} ALTER bytes SET STORAGE EXTERNAL;`,
};
