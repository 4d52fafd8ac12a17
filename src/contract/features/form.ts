import type { SettingTranslations } from '../../rules/translations';
import { KIND, PERSON, READ, TENANT } from '../common';
import type { Operations } from '../operation';
import { MUTATION } from '../privileges';
import { answer, flag, integer, json, listOf, optional, orNull, text } from '../shape';

export const LEVEL_KIND = answer('SettingLevelKind', {
  kind: KIND,
  label: orNull(text()),
  listed: flag('The host lists the levels of this kind, and takes no others.'),
  reachable: flag('The caller may read every level of this kind.'),
  ownId: orNull(text("The caller's own level of this kind.")),
});

export const CONTEXT = answer('SettingContext', {
  domain: TENANT,
  user: PERSON,
  partner: orNull(TENANT, "Set for a partner's own user."),
  timezone: orNull(text()),
  canRead: flag('The caller has setting:query.'),
  canWrite: flag(),
  allowsUndeclared: flag(),
  allowsAnyPartner: flag('False when the host lists its partners.'),
  messages: orNull(json<Record<string, string>>("The host's wording of the rules' messages.")),
  kinds: listOf(LEVEL_KIND, 'The kinds of level that the caller can use.'),
  language: text('The offered language that suits Accept-Language best.'),
  languages: listOf(text()),
  translations: json<SettingTranslations>("The host's own, for that language."),
  stamp: text('It changes with each revision of the domain or of the global level.'),
  jsonDepth: integer(),
  mediaBytes: integer(),
  mediaPath: text('Where files are uploaded, from the root of the server.'),
  eventsPath: orNull(text('Where server-sent events are served.')),
  subscriptionsPath: orNull(text('Where graphql-ws is served.')),
});

export const SUGGESTION = answer('SettingSuggestion', { value: text(), label: orNull(text()) });

export const FORM_OPERATIONS = {
  getContext: {
    ...READ,
    summary: 'Who the caller is, and what a form needs in order to validate as the server does',
    path: 'context',
    input: {},
    answer: CONTEXT,
    graphql: { field: 'settingContext' },
  },
  listSuggestions: {
    ...READ,
    summary: "Choices from the host's data, for a caller who may write the setting",
    privilege: MUTATION,
    path: 'suggestions',
    input: {
      name: text(),
      search: optional(text('What has been typed so far.')),
      limit: optional(integer('By default 20, and at most 100.')),
    },
    answer: listOf(SUGGESTION),
    graphql: { field: 'settingSuggestions' },
  },
} satisfies Operations;
