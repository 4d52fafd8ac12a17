import { PERSON, TENANT, VIOLATION } from '../common';
import {
  answer,
  flag,
  id,
  type InCode,
  integer,
  json,
  listOf,
  optional,
  orNull,
  request,
  type Shape,
  text,
  time,
} from '../shape';

// The types of the GraphQL operations that things-factory's clients use. Those operations have no REST route, and so no entry in the table.

const STORED_ROW = {
  id: id(),
  domain: orNull(TENANT),
  description: orNull(text()),
  value: orNull(text()),
  createdAt: orNull(time()),
  updatedAt: orNull(time()),
  creator: orNull(PERSON),
  updater: orNull(PERSON),
  version: integer('The revision that last wrote it.'),
  warnings: listOf(VIOLATION, "Filled in a mutation's result."),
};

export const SETTING = answer('Setting', { ...STORED_ROW, name: text(), category: text() });

export const PARTNER_SETTING = answer('PartnerSetting', {
  ...STORED_ROW,
  partnerDomain: orNull(TENANT),
  partnerDomainId: orNull(text()),
  setting: orNull(SETTING),
  settingId: orNull(text()),
  // An override always has these two, but the released schema allows null.
  name: orNull(text()) as Shape<string>,
  category: orNull(text()) as Shape<string>,
});

const total = integer('Ignores paging.');
export const SETTING_LIST = answer('SettingList', { items: listOf(SETTING), total });
export const PARTNER_SETTING_LIST = answer('PartnerSettingList', { items: listOf(PARTNER_SETTING), total });

const prefixed = <J>(shape: Shape<J>): Shape<J> => ({ ...shape, prefixed: true });

export const FILTER = prefixed(
  request('Filter', { name: text(), operator: text(), value: optional(json()), relation: optional(flag()) }),
);
export const PAGINATION = prefixed(request('Pagination', { page: optional(integer()), limit: optional(integer()) }));
export const SORTING = prefixed(request('Sorting', { name: text(), desc: optional(flag()) }));
export const OBJECT_REF = prefixed(
  request('ObjectRef', { id: id(), name: optional(text()), description: optional(text()) }),
);

export const NEW_SETTING = request('NewSetting', {
  name: text(),
  description: optional(text()),
  category: text(),
  value: optional(text()),
});

export const SETTING_PATCH = request('SettingPatch', {
  id: optional(id()),
  name: optional(text()),
  description: optional(text('Left out, it stays as it is; null clears it.')),
  category: optional(text()),
  value: optional(text('Left out, it stays as it is; null clears it.')),
  cuFlag: optional(text('In a batch: + creates, M updates by id, - is passed over.')),
  expectedVersion: optional(integer()),
});

export const PARTNER_SETTING_PATCH = request('PartnerSettingPatch', {
  id: optional(id()),
  partnerDomain: optional(OBJECT_REF),
  setting: optional(OBJECT_REF),
  value: optional(text()),
  cuFlag: text(),
  expectedVersion: optional(integer()),
});

export type NewSettingInput = InCode<typeof NEW_SETTING>;
export type SettingPatchInput = InCode<typeof SETTING_PATCH>;
export type PartnerSettingPatch = InCode<typeof PARTNER_SETTING_PATCH>;
export type SettingAnswer = InCode<typeof SETTING>;
export type OverrideAnswer = InCode<typeof PARTNER_SETTING>;
