import { beforeAll, describe, expect, it } from 'vitest';
import { SettingError, SettingValidatorRegistry } from '../../../src';
import { SettingWriter } from '../../../src/setting/engine/write/setting-writer';
import { toSettingChanges, toOverrideChanges } from '../../../src/setting/features/things-factory/to-changes';
import { Caller } from '../../../src/setting/model/caller';
import { type Change, type ChangeSet, setOrReset } from '../../../src/setting/model/change-set';
import { type Host, startHost } from '../../support/host';

/** The ids of a domain's rows, by level and name. */
type Ids = Record<string, string>;

const START: Change[] = [
  { kind: 'set', name: 'a', value: '1', category: 'first', description: 'About a' },
  { kind: 'set', name: 'b', value: '2', description: 'About b', locked: true },
  { kind: 'set', name: 'c', value: '3' },
  { kind: 'set', name: 'c', level: 'partner:p', value: '4' },
];

const CASES: [string, 'saved' | 'refused', (ids: Ids) => Change[]][] = [
  [
    'fields that are undefined beside fields that are null',
    'saved',
    () => [
      setOrReset({ name: 'a', value: null, description: undefined }, 0),
      setOrReset({ name: 'b', value: undefined, description: null, category: null, locked: null }, 1),
    ],
  ],
  [
    'a lifted lock, a reset and a new override',
    'saved',
    () => [
      setOrReset({ name: 'b', locked: false }, 0),
      setOrReset({ name: 'c', partnerDomainId: 'p', reset: true, expectedVersion: 1 }, 1),
      setOrReset({ name: 'a', partnerDomainId: 'q', value: '' }, 2),
    ],
  ],
  [
    'a create, an update and a rename',
    'saved',
    (ids) =>
      toSettingChanges([
        { cuFlag: '+', name: 'd', category: 'new' },
        { cuFlag: 'm', id: ids['domain a'], description: null },
        { cuFlag: 'M', id: ids['domain c'], name: 'e' },
      ]),
  ],
  [
    'overrides by id',
    'saved',
    (ids) =>
      toOverrideChanges([
        { cuFlag: '+', setting: { id: ids['domain a'] as string }, partnerDomain: { id: 'p' }, value: '5' },
        { cuFlag: 'M', id: ids['partner:p c'], value: null },
      ]),
  ],
  [
    'deletes and a restore',
    'saved',
    (ids) => [
      { kind: 'delete-override', id: ids['partner:p c'] as string },
      { kind: 'delete', name: 'c' },
      { kind: 'restore', id: ids['domain a'] as string, level: 'domain', name: 'a', value: '0', description: null },
    ],
  ],
  [
    'entries that are stale, incomplete or malformed',
    'refused',
    () => [
      setOrReset({ name: 'a', value: '9', expectedVersion: 0 }, 0),
      setOrReset({ name: 'b' }, 1),
      ...toSettingChanges([{ cuFlag: 'M' }, { cuFlag: '+', name: 'd' }, { cuFlag: '?' }]),
      ...toOverrideChanges([{ cuFlag: '+' }, { cuFlag: 'M' }]),
    ],
  ],
];

describe('a change set that has been through JSON', () => {
  let host: Host;
  let domains = 0;
  const patches: object[] = [];
  beforeAll(async () => {
    host = await startHost({
      register: (registry) =>
        registry.registerBatchValidator((sent) => {
          patches.push(...sent.map((patch) => ({ ...patch, id: typeof patch.id })));
          return { valid: true };
        }),
    });
  });

  /** Saves the changes in a new domain, and returns all that can be seen of that, apart from ids and times. */
  async function outcome(changesFor: (ids: Ids) => Change[], store: (changeSet: ChangeSet) => ChangeSet) {
    const domain = `domain-${++domains}`;
    const write = (changeSet: ChangeSet) =>
      host.app.get(SettingWriter).write(changeSet, host.app.get(SettingValidatorRegistry), Caller.trustedIn(domain));
    const { proposed } = await write({ changes: START });
    const ids = Object.fromEntries(Array.from(proposed.rows(), (row) => [`${row.level} ${row.name}`, row.id]));
    patches.length = 0;
    try {
      const saved = await write(store({ changes: changesFor(ids), comment: 'Approved' }));
      const rows = Array.from(saved.proposed.rows(), (row) => ({ ...row, id: '', createdAt: 0, updatedAt: 0 }));
      expect(saved.revision).toMatchObject({ revision: 2, comment: 'Approved' });
      return { result: 'saved', rows, violations: saved.violations, patches: [...patches] };
    } catch (error) {
      if (!(error instanceof SettingError)) throw error;
      return { result: 'refused', code: error.code, violations: error.violations, patches: [...patches] };
    }
  }

  it.each(CASES)('does the same with %s', async (_, result, changesFor) => {
    const direct = await outcome(changesFor, (changeSet) => changeSet);
    const stored = await outcome(changesFor, (changeSet) => JSON.parse(JSON.stringify(changeSet)));
    expect(direct.result).toBe(result);
    expect(stored).toStrictEqual(direct);
  });

  it("shows validators the fields that were sent, and the route's own", async () => {
    const changesFor = (ids: Ids) => toSettingChanges([{ cuFlag: 'm', id: ids['domain a'], description: null }]);
    const stored = await outcome(changesFor, (changeSet) => JSON.parse(JSON.stringify(changeSet)));
    expect(stored.patches).toStrictEqual([{ id: 'string', description: null, cuFlag: 'm' }]);
  });
});
