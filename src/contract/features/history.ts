import {
  AT_LEVEL,
  AT_PARTNER,
  DIFF_FIELDS,
  NEXT,
  ONLY_NAMES,
  PAGING,
  PERSON,
  READ,
  WRITE,
  WRITE_OPTIONS,
} from '../common';
import type { Operations } from '../operation';
import { answer, integer, listOf, optional, orNull, text, time } from '../shape';

export const HISTORY_ENTRY = answer('SettingHistoryEntry', {
  ...DIFF_FIELDS,
  revision: integer(),
  user: orNull(PERSON),
  comment: orNull(text()),
  at: time(),
});

export const HISTORY_PAGE = answer('SettingHistoryPage', { items: listOf(HISTORY_ENTRY), next: NEXT });

const PAGE = { name: optional(text('Followed through its renames.')), ...AT_LEVEL, ...PAGING };
const REVERT = { ...AT_LEVEL, toRevision: integer(), ...ONLY_NAMES, ...WRITE_OPTIONS };

export const HISTORY_OPERATIONS = {
  listHistory: {
    ...READ,
    summary: 'Who changed what, newest first',
    path: 'history',
    input: PAGE,
    answer: HISTORY_PAGE,
    graphql: { field: 'settingHistory', input: { ...PAGE, ...AT_PARTNER, limit: { ...PAGE.limit, defaultValue: 50 } } },
  },
  revert: {
    ...WRITE,
    summary: "Make a new revision with the values of an earlier one, validated by today's rules",
    path: 'revert',
    body: 'SettingRevert',
    input: REVERT,
    graphql: { field: 'revertSettings', input: { ...REVERT, ...AT_PARTNER } },
  },
} satisfies Operations;
