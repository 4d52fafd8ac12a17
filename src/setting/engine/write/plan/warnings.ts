// Warnings about a step's name. A step that removes the row or gives up its value earns no warning, as that is what the warnings advise.
import { worded } from '../../../model/messages';
import type { Finding } from '../../../model/violation';
import type { PlanInput, Step } from './locate';

export function lookalikeWarning({ name, before, after, change }: Step, { write }: PlanInput): Finding | undefined {
  const warning = after || !before ? write.registry.lookalikes.warningFor(name, write.caller) : undefined;
  // Every warning about a name in an imported file has the code FILE.
  return warning && change.row !== undefined ? { ...warning, code: 'FILE' } : warning;
}

export function deprecationWarning({ name, after }: Step, { values }: PlanInput): Finding | undefined {
  const { definitions, inheritance } = values;
  const declared = definitions.get(name);
  // A retired old name is free text again, and a client that still writes it changes nothing that code reads.
  const [successor] = declared ? [] : definitions.successorsOf(name);
  const advice = successor
    ? `It has no effect on ${successor.name}. Change that instead.`
    : declared?.definition.deprecated;
  return advice && inheritance.holdsValue(after) ? deprecated(name, advice) : undefined;
}

export function deprecated(name: string, advice: string): Finding {
  return { code: 'DEPRECATED', severity: 'WARNING', ...worded('{name} is deprecated. {advice}', { name, advice }) };
}
