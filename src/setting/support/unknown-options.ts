import { log } from './log';

/** A host may pass on an object whose keys come from outside. This limit keeps such keys from filling the log. */
const MOST_WARNINGS = 100;

/** The keys of an options type, as a set. The compiler checks that none is missing. */
export function keysOf<Options>(keys: Record<keyof Options, true>): ReadonlySet<string> {
  return new Set(Object.keys(keys));
}

/** Warns of options that have no effect, once for each name. Earlier releases accepted them, so they cannot be refused. */
export class UnknownOptions {
  private readonly warned = new Set<string>();

  /** `subject` names what was given the options, such as `SettingService.set`. */
  check(subject: string, given: object, known: ReadonlySet<string>): void {
    for (const key in given) {
      if (known.has(key) || this.warned.has(key) || this.warned.size >= MOST_WARNINGS) continue;
      if (!Object.hasOwn(given, key) || (given as Record<string, unknown>)[key] === undefined) continue;
      this.warned.add(key);
      log.warn(
        `${subject} does not know the option ${JSON.stringify(key.slice(0, 100))}, and goes on without it. ` +
          `It knows ${[...known].join(', ')}.`,
      );
    }
  }
}
