import { inject } from 'vitest';

/** Fails a test in `test/unit/` that asks for something which the project `unit` does not have. That project has no global setup. */
export function refuseInUnitTest(needed: string) {
  if (inject('postgres')) return;
  throw new Error(
    `A test in test/unit/ cannot use ${needed}. Move the test to the area of test/ that mirrors its source, such as test/engine/write/.`,
  );
}
