import { viewpointOf } from './call-scope';
import type { DomainState } from './read/domain-state';
import type { EffectiveValues } from './read/effective-values';
import type { SettingSnapshot } from './registry/snapshot';
import type { SettingScope } from './service.types';

/** The reader for one `get` that has a `for` or a `level`. It allocates nothing for an override that has been read before. */
export function warmReader(
  state: DomainState,
  name: string,
  scope: SettingScope,
  values: EffectiveValues,
): Pick<SettingSnapshot, 'get'> {
  const { levels } = values.definitions;
  const kind = levels.readBy(name);
  if (kind && scope.for && !scope.level && (kind !== 'partner' || !scope.partner)) {
    const holder = scope.for[kind];
    const known = values.knownReader(state, kind, typeof holder === 'object' ? holder?.id : holder);
    if (known) {
      for (const other in scope.for) if (other !== kind) levels.requireKind(other);
      return known;
    }
  }
  return values.readerOf(state, levels.resolve(viewpointOf(scope, levels), name));
}
