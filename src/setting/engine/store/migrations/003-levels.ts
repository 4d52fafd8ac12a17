import { escapeLiteral } from 'pg';
import type { Tables } from '../tables';
import type { Migration } from './migration';

/**
 * The new levels get tables of their own, where no earlier release can take a site's row for a partner's. Those releases keep working
 * until such a row or a lock is first stored. From then on they cannot start, and those that still run cannot write.
 */
export const levels: Migration = {
  name: 'levels',
  usableFrom: 1,
  sql: (tables) => `
    -- In the order in which running instances lock these tables, so that none deadlocks with the migration.
    ALTER TABLE ${tables.domains} ADD global_revision integer NOT NULL DEFAULT 0;
    ALTER TABLE ${tables.history} ADD before_locked boolean, ADD after_locked boolean;
    ALTER TABLE ${tables.values} ADD locked boolean NOT NULL DEFAULT false;
    ALTER TABLE ${tables.revisions} ADD format smallint;
    ALTER TABLE ${tables.carried} ADD level_versions jsonb NOT NULL DEFAULT '{}', ADD level_resets jsonb NOT NULL DEFAULT '{}';
    ALTER TABLE ${tables.media} ADD level text;

    CREATE INDEX ON ${tables.domains} (global_revision);
    INSERT INTO ${tables.domains} (id) VALUES ('');

    CREATE TABLE ${tables.levelValues} (
      domain_id text NOT NULL,
      id uuid NOT NULL,
      level text NOT NULL,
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
      locked boolean NOT NULL DEFAULT false,
      PRIMARY KEY (domain_id, id),
      UNIQUE (domain_id, level, name) DEFERRABLE,
      CHECK ((domain_id = '') = (level = 'global')),
      CHECK (value IS NULL OR sealed IS NULL)
    ) WITH (fillfactor = 80);
    CREATE INDEX ON ${tables.levelValues} (name, domain_id);

    CREATE TABLE ${tables.levelHistory} (
      domain_id text NOT NULL,
      revision integer NOT NULL,
      position integer NOT NULL,
      row_id uuid NOT NULL,
      action text NOT NULL,
      level text NOT NULL,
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
      before_locked boolean,
      after_locked boolean,
      PRIMARY KEY (domain_id, revision, position)
    );
    CREATE INDEX ON ${tables.levelHistory} (domain_id, row_id);
    CREATE INDEX ON ${tables.levelHistory} (domain_id, name) WHERE action = 'DELETE';
    CREATE INDEX ON ${tables.levelHistory} (domain_id, previous_name) WHERE previous_name IS NOT NULL;

    -- What mark_due does for the first table of history. Functions take the names of tables, with the host's schema and prefix.
    ${triggerFunction(
      tables,
      tables.levelHistory,
      `IF EXISTS (SELECT FROM ${tables.renames} WHERE NOT retired) THEN
         INSERT INTO ${tables.carried} AS c (domain_id, rename_id, due, level_resets)
         SELECT h.domain_id, r.id, bool_or(NOT kind.reset),
                coalesce(jsonb_object_agg(h.level, h.revision ORDER BY h.revision) FILTER (WHERE kind.reset), '{}')
         FROM written h, ${tables.renames} r, LATERAL (SELECT h.name = r.name AND h.action = 'DELETE' AS reset) AS kind
         WHERE NOT r.retired AND (kind.reset OR r.old_name IN (h.name, h.previous_name))
         GROUP BY 1, 2
         ON CONFLICT (domain_id, rename_id) DO UPDATE
         SET due = c.due OR excluded.due, level_resets = c.level_resets || excluded.level_resets;
       END IF;
       RETURN NULL;`,
    )}
    CREATE TRIGGER mark_due AFTER INSERT ON ${tables.levelHistory} REFERENCING NEW TABLE AS written
      FOR EACH STATEMENT EXECUTE FUNCTION ${tables.levelHistory}();

    ${triggerFunction(
      tables,
      tables.ledger,
      `UPDATE ${tables.ledger} SET usable_from = 3 WHERE version = 3 AND usable_from < 3;
       RETURN NULL;`,
    )}
    CREATE TRIGGER note_level AFTER INSERT ON ${tables.levelHistory} FOR EACH STATEMENT EXECUTE FUNCTION ${tables.ledger}();
    CREATE TRIGGER note_lock AFTER INSERT ON ${tables.history}
      FOR EACH ROW WHEN (NEW.after_locked) EXECUTE FUNCTION ${tables.ledger}();

    -- An earlier release names no format. Its write takes the global gate here, so that the first global write cannot miss it. A
    -- snapshot that is older than that write fails at the row lock.
    ${triggerFunction(
      tables,
      tables.revisions,
      `IF current_setting('transaction_isolation') <> 'read committed' THEN
         PERFORM FROM ${tables.domains} WHERE id = '' FOR SHARE;
       END IF;
       PERFORM pg_advisory_xact_lock_shared(hashtext(${escapeLiteral(tables.domains)}), 1);
       IF EXISTS (SELECT FROM ${tables.ledger} WHERE usable_from >= 3) THEN
         RAISE 'These settings have levels or locks that this release does not know. Upgrade nestjs-setting-base.';
       END IF;
       RETURN NEW;`,
    )}
    CREATE TRIGGER refuse_earlier_release BEFORE INSERT ON ${tables.revisions}
      FOR EACH ROW WHEN (NEW.format IS NULL) EXECUTE FUNCTION ${tables.revisions}();`,
};

/** It has its owner's rights, as the role that writes may have none on the tables that it uses. */
function triggerFunction({ ledger }: Tables, name: string, body: string): string {
  return `
    CREATE OR REPLACE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS ${escapeLiteral(`BEGIN ${body} END`)};
    REVOKE EXECUTE ON FUNCTION ${name}() FROM PUBLIC;
    DO ${escapeLiteral(`
      BEGIN
        EXECUTE format('ALTER FUNCTION %s() SET search_path = %s, pg_temp', ${escapeLiteral(name)},
          (SELECT relnamespace::regnamespace FROM pg_class WHERE oid = ${escapeLiteral(ledger)}::regclass));
      END`)};`;
}
