import { escapeLiteral } from 'pg';
import type { Migration } from './migration';

/** It only adds, so release 0.1.0 keeps working on these tables. */
export const deploys: Migration = {
  name: 'deploys',
  usableFrom: 1,
  sql: (tables) => `
    CREATE TABLE ${tables.names} (
      name text PRIMARY KEY,
      governed_by text,
      read_privilege text,
      write_privilege text,
      secret boolean NOT NULL
    );
    INSERT INTO ${tables.meta} (key, value) VALUES ('names', '0');

    CREATE TABLE ${tables.renames} (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      name text NOT NULL,
      old_name text NOT NULL,
      scanned boolean NOT NULL DEFAULT false,
      completed boolean NOT NULL DEFAULT false,
      retired boolean NOT NULL DEFAULT false,
      UNIQUE (old_name, name)
    );

    CREATE TABLE ${tables.carried} (
      domain_id text NOT NULL,
      rename_id uuid NOT NULL,
      due boolean NOT NULL DEFAULT true,
      versions jsonb NOT NULL DEFAULT '{}',
      resets jsonb NOT NULL DEFAULT '{}',
      PRIMARY KEY (domain_id, rename_id)
    );
    CREATE INDEX ON ${tables.carried} (rename_id, domain_id) WHERE due;

    -- The values are locked before the history, as in a write, so the two cannot deadlock.
    CREATE INDEX ON ${tables.values} (name, domain_id);

    -- Marks a domain as due when an old name is written, and notes when a new name is reset. It is a trigger because the build
    -- that writes an old name knows nothing of its rename. It has its owner's rights, as that build's role may have none here.
    CREATE OR REPLACE FUNCTION ${tables.markDue}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS ${escapeLiteral(`
      BEGIN
        IF EXISTS (SELECT FROM ${tables.renames} WHERE NOT retired) THEN
          INSERT INTO ${tables.carried} AS c (domain_id, rename_id, due, resets)
          SELECT h.domain_id, r.id, bool_or(NOT kind.reset),
                 coalesce(jsonb_object_agg(h.partner_id, h.revision ORDER BY h.revision) FILTER (WHERE kind.reset), '{}')
          FROM written h, ${tables.renames} r, LATERAL (SELECT h.name = r.name AND h.action = 'DELETE' AS reset) AS kind
          WHERE NOT r.retired AND (kind.reset OR r.old_name IN (h.name, h.previous_name))
          GROUP BY 1, 2
          ON CONFLICT (domain_id, rename_id) DO UPDATE SET due = c.due OR excluded.due, resets = c.resets || excluded.resets;
        END IF;
        RETURN NULL;
      END`)};
    REVOKE EXECUTE ON FUNCTION ${tables.markDue}() FROM PUBLIC;
    DO ${escapeLiteral(`
      BEGIN
        EXECUTE format('ALTER FUNCTION %s() SET search_path = %s, pg_temp', ${escapeLiteral(tables.markDue)},
          (SELECT relnamespace::regnamespace FROM pg_class WHERE oid = ${escapeLiteral(tables.carried)}::regclass));
      END`)};
    CREATE TRIGGER mark_due AFTER INSERT ON ${tables.history} REFERENCING NEW TABLE AS written
      FOR EACH STATEMENT EXECUTE FUNCTION ${tables.markDue}();`,
};
