import { concatMap, distinctUntilChanged, map, type Observable } from 'rxjs';
import type { SettingDefinition } from '../engine/registry/definition';
import type { SettingSnapshot } from '../engine/registry/snapshot';
import { log, messageOf } from '../support/log';

/**
 * If the first value cannot be read, the stream fails, as `get` would. A later unreadable value is logged and skipped: an error would
 * crash every process whose subscriber has no error handler, and no subscriber would get the repaired value.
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
