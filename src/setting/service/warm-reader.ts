import type { DomainState } from '../engine/read/domain-state';
import type { EffectiveValues } from '../engine/read/effective-values';
import type { SettingDefinition } from '../engine/registry/definition';
import type { SettingSnapshot } from '../engine/registry/snapshot';
import { PARTNER } from '../model/level';
import { isId } from '../model/text';
import { viewpointOf } from './call-scope';
import type { SettingScope } from './service.types';

/**
 * The reader for one `get` that has a `for` or a `level`. It allocates nothing for an override that has been read before. Whatever
 * that short way cannot vouch for goes through `viewpointOf`, as a cold read does, so both give the same value or the same error.
 */
export function warmReader(
  state: DomainState,
  setting: SettingDefinition | string,
  scope: SettingScope,
  values: EffectiveValues,
): Pick<SettingSnapshot, 'get'> {
  const { levels } = values.definitions;
  const name = typeof setting === 'string' ? setting : setting.name;
  const kind = levels.readBy(name);
  const { for: whom, level, partner } = scope;
  if (kind && typeof whom === 'object' && !level && (partner === undefined || (kind !== PARTNER && isId(partner)))) {
    let id: string | undefined;
    let plain = true;
    for (const key in whom) {
      const holder = whom[key];
      const given = typeof holder === 'object' ? holder?.id : holder;
      if (key === kind) id = given;
      else plain &&= levels.kinds.has(key) && (holder === undefined || holder === null || isId(given));
    }
    const known = plain && values.knownReader(state, kind, id);
    if (known) return known;
  }
  return values.rememberedReader(state, levels.resolve(viewpointOf(scope, levels), name));
}
