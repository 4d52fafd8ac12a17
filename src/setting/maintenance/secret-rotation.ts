import { Inject, Injectable } from '@nestjs/common';
import type { Level } from '../core/level';
import { EffectiveValues } from '../read/effective-values';
import { restamp } from '../store/restamp';
import { storesOf } from '../store/row-stores';
import type { Session } from '../store/session';
import { DomainWork } from './domain-work';

/** A pair of columns that may hold a secret. */
interface SecretColumns {
  table: string;
  /** An SQL expression. */
  level: string;
  prefix: '' | 'before_' | 'after_';
  /** The name that it is bound to. */
  name: string;
  /** The names that make it a secret. */
  names: string;
  secrets: readonly string[];
}

const ROWS_PER_STEP = 50;

/** Encrypts every secret under the first key: those under older keys, and those stored before they were secrets. */
@Injectable()
export class SecretRotation {
  constructor(
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** All of a domain or none of it. It makes no revision, as no value changes. */
  rotate(domainId: string): Promise<{ values: number; history: number }> {
    return this.work.locked(domainId, async (session, { revision }) => {
      const both = 'ARRAY[name, previous_name]';
      const { secretNames, recorded } = this.values.definitions;
      // A secret that was carried over from plain text has that text in the history of its old name.
      const retired = [...recorded.byName.values()].filter(({ governedBy, secret }) => !governedBy && secret);
      const secrets = [...secretNames, ...retired.map(({ name }) => name)];
      const reseal = (columns: SecretColumns): Promise<number> => this.reseal(session, domainId, columns);
      const result = { values: 0, history: 0 };
      for (const { values, history, level } of storesOf(session.tables)) {
        const past = { table: history, level, names: both, secrets };
        result.values += await reseal({
          table: values,
          level,
          prefix: '',
          name: 'name',
          names: 'ARRAY[name]',
          secrets: secretNames,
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
    { table, level, prefix, name, names, secrets }: SecretColumns,
  ): Promise<number> {
    const { keyring } = this.values;
    let count = 0;
    // A cursor, as history may be long. Under the domain's lock nothing else moves these rows.
    await session.query(
      `DECLARE secrets NO SCROLL CURSOR FOR
       SELECT ctid::text AS place, ${level} AS level, ${name} AS name, ${prefix}value AS value, ${prefix}sealed AS sealed
       FROM ${table} WHERE domain_id = $1 AND (${prefix}sealed IS NOT NULL OR (${prefix}value <> '' AND ${names} && $2::text[]))`,
      [domainId, secrets],
    );
    for (;;) {
      type Found = { place: string; level: Level; name: string; value: string | null; sealed: string | null };
      const rows = await session.query<Found>(`FETCH ${ROWS_PER_STEP} FROM secrets`);
      if (rows.length === 0) break;
      const due = rows.filter(({ sealed }) => sealed === null || !keyring.isUnderFirstKey(sealed));
      const sealed = due.map((row) => keyring.seal(this.values.textOf(domainId, row) as string, { ...row, domainId }));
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
