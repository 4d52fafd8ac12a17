import { viewpointOf } from './call-scope';
import { PARTNER } from './core/level';
import type { DomainState } from './read/domain-state';
import type { EffectiveValues } from './read/effective-values';
import type { SettingDefinition } from './registry/definition';
import type { SettingSnapshot } from './registry/snapshot';
import type { SettingScope } from './service.types';

/** The reader for one `get` that has a `for` or a `level`. It allocates nothing for an override that has been read before. */
export function warmReader(
  state: DomainState,
  setting: SettingDefinition | string,
  scope: SettingScope,
  values: EffectiveValues,
): Pick<SettingSnapshot, 'get'> {
  const { levels } = values.definitions;
  const kind = typeof setting === 'string' ? levels.readBy(setting) : (setting.overrideBy ?? PARTNER);
  if (kind && scope.for && !scope.level && (!scope.partner || kind !== PARTNER)) {
    const whom = scope.for;
    let holder: (typeof whom)[string];
    for (const key in whom) {
      if (key === kind) holder = whom[key];
      else levels.requireKind(key);
    }
    const known = values.knownReader(state, kind, typeof holder === 'object' ? holder?.id : holder);
    if (known) return known;
  }
  const name = typeof setting === 'string' ? setting : setting.name;
  return values.rememberedReader(state, levels.resolve(viewpointOf(scope, levels), name));
}
