import { LEVEL, NEXT, PAGING, READ, TENANT } from '../common';
import type { Operations } from '../operation';
import { answer, integer, listOf, optional, orNull, text } from '../shape';

export const OVERRIDE = answer('SettingOverride', {
  level: LEVEL,
  value: orNull(text("A secret's value is null.")),
  version: integer(),
});

const READ_DOMAIN = { ...READ, byLevel: false };

export const OVERRIDE_OPERATIONS = {
  listPartners: {
    ...READ_DOMAIN,
    summary: "The host's list of partners, else those that have overrides",
    path: 'partners',
    input: {},
    answer: listOf(TENANT),
    graphql: { field: 'settingPartners' },
  },
  listLevels: {
    ...READ_DOMAIN,
    summary: "The host's list of a kind, else the levels that have overrides",
    path: 'levels',
    input: {
      kind: text('partner, user, or a kind that the host names.'),
      search: optional(text('A part of the id or the name.')),
      limit: PAGING.limit,
    },
    answer: listOf(LEVEL),
    graphql: { field: 'settingLevels' },
  },
  listOverrides: {
    ...READ_DOMAIN,
    summary: "A setting's overrides by level, with those that a lock hides",
    path: 'overrides',
    input: { name: text(), ...PAGING },
    answer: answer('SettingOverridePage', { items: listOf(OVERRIDE), next: NEXT }),
    graphql: { field: 'settingOverrides' },
  },
} satisfies Operations;
