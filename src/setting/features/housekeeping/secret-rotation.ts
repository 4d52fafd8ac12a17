import { Inject, Injectable } from '@nestjs/common';
import { DomainWork } from '../../engine/chores/domain-work';
import { EffectiveValues } from '../../engine/read/effective-values';
import type { AccessRules } from '../../engine/registry/access-rules';
import { restamp } from '../../engine/store/restamp';
import { rowStores } from '../../engine/store/row-stores';
import type { Session } from '../../engine/store/session';
import type { Level } from '../../model/level';

/** A pair of columns, `value` and `sealed` with a prefix, that may hold a secret. */
interface SecretColumns {
  table: string;
  /** An SQL expression for the row's level. */
  level: string;
  prefix: '' | 'before_' | 'after_';
  /** An SQL expression for the setting's name, to which the ciphertext is bound. */
  name: string;
  /** An SQL condition, in which `$2` stands for `secrets`. */
  isSecret: string;
  secrets: readonly string[];
}

const ROWS_PER_STEP = 50;

/** An SQL condition for a history entry that has a secret's name, or whose row was given such a name later. */
const wasSecret = (history: string): string =>
  `(ARRAY[name, previous_name] && $2::text[] OR row_id IN (
     SELECT row_id FROM ${history} WHERE domain_id = $1 AND previous_name IS NOT NULL AND name = ANY ($2)))`;

/** Encrypts every secret under the first key: those under older keys, and those stored before they were secrets. */
@Injectable()
export class SecretRotation {
  constructor(
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** Rotates all of a domain's secrets, or none of them. No revision is made, as no value changes. */
  rotate(domainId: string): Promise<{ values: number; history: number }> {
    return this.work.locked(domainId, async (session, { revision }) => {
      const { definitions } = this.values;
      // A secret that was carried over from plain text still has that text under its old name, where the old build reads it. So an old name
      // is encrypted only once it is retired.
      const namesToSeal = ({ secrets }: AccessRules): string[] => [
        ...definitions.secretNames,
        ...[...secrets].filter((name) => definitions.isRetired(name)),
      ];
      const reseal = (columns: SecretColumns): Promise<number> => this.reseal(session, domainId, columns);
      const result = { values: 0, history: 0 };
      for (const { values, history, level } of rowStores(session.tables)) {
        const past = {
          table: history,
          level,
          isSecret: wasSecret(history),
          secrets: namesToSeal(definitions.historyAccess),
        };
        result.values += await reseal({
          table: values,
          level,
          prefix: '',
          name: 'name',
          isSecret: 'name = ANY ($2)',
          secrets: namesToSeal(definitions.access),
        });
        result.history += await reseal({ ...past, prefix: 'before_', name: 'coalesce(previous_name, name)' });
        result.history += await reseal({ ...past, prefix: 'after_', name: 'name' });
      }
      const commit = result.values + result.history > 0;
      if (commit) await restamp(session, domainId, revision);
      return { result, commit };
    });
  }

  private async reseal(
    session: Session,
    domainId: string,
    { table, level, prefix, name, isSecret, secrets }: SecretColumns,
  ): Promise<number> {
    const { keyring } = this.values;
    let count = 0;
    // The rows come through a cursor, as history may be long. The domain is locked, so no other write can change a row's `ctid`.
    await session.query(
      `DECLARE secrets NO SCROLL CURSOR FOR
       SELECT ctid::text AS place, ${level} AS level, ${name} AS name, ${prefix}value AS value, ${prefix}sealed AS sealed
       FROM ${table} WHERE domain_id = $1 AND (${prefix}sealed IS NOT NULL OR (${prefix}value <> '' AND ${isSecret}))`,
      [domainId, secrets],
    );
    for (;;) {
      type Found = { place: string; level: Level; name: string; value: string | null; sealed: string | null };
      const rows = await session.query<Found>(`FETCH ${ROWS_PER_STEP} FROM secrets`);
      if (rows.length === 0) break;
      const due = rows.filter(({ sealed }) => sealed === null || !keyring.isUnderFirstKey(sealed));
      const sealed = due.map((row) =>
        keyring.seal(this.values.plainText(domainId, row) as string, { ...row, domainId }),
      );
      await session.query(
        `UPDATE ${table} SET ${prefix}value = NULL, ${prefix}sealed = ($2::text[])[array_position($1::tid[], ctid)] WHERE ctid = ANY ($1)`,
        [due.map(({ place }) => place), sealed],
      );
      count += due.length;
    }
    await session.query('CLOSE secrets');
    return count;
  }
}
