import { concatMap, distinctUntilChanged, map, type Observable } from 'rxjs';
import type { SettingDefinition } from '../engine/registry/definition';
import type { SettingSnapshot } from '../engine/registry/snapshot';
import { log, messageOf } from '../support/log';

/**
 * A first value that cannot be read is an error, as it is for `get`. A later one is logged and passed over: an error would
 * crash every process whose subscriber has no handler for it, and none would hear of the repair.
 */
export function watchValue(
  snapshots: Observable<SettingSnapshot>,
  setting: SettingDefinition | string,
): Observable<unknown> {
  return snapshots.pipe(
    concatMap((snapshot, index) => {
      try {
        return [{ text: snapshot.text(setting), value: snapshot.get(setting as SettingDefinition) }];
      } catch (error) {
        if (index === 0) throw error;
        log.error(`A watcher in ${snapshot.domainId} keeps its last value. ${messageOf(error)}`);
        return [];
      }
    }),
    distinctUntilChanged((a, b) => a.text === b.text),
    map(({ value }) => value),
  );
}
