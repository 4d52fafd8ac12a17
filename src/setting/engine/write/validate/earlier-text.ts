import { isJsonType } from '../../../../rules/text';
import type { EffectiveValues } from '../../read/effective-values';
import type { RowKey } from '../../store/setting-row';
import type { Plan } from '../plan/plan';
import type { Write } from '../write';

type Text = string | null | undefined;

/**
 * What the row that gives `text` held before the write, so that a date which has passed blocks no write that leaves it as it is.
 * An audit starts from nothing, and so still reports it.
 * @param row - Undefined for a default.
 */
export function earlierText(
  { write, plan, values }: { write: Write; plan: Plan; values: EffectiveValues },
  row: RowKey | undefined,
  text: Text,
): Text {
  if (!row || write.options.carried) return text;
  const before = plan.current.row(row.level, row.name);
  if (values.inheritance.holdsValue(before)) return values.textIfReadable(write.caller.domainId, before);
  // The first edit of a list or an object starts from the one that is inherited.
  const declared = values.definitions.get(row.name);
  if (!declared || !isJsonType(declared.data)) return undefined;
  const inherited = values.inheritance.inheritedRow(plan.current, row.level, row.name);
  return inherited ? values.textIfReadable(write.caller.domainId, inherited) : declared.defaultText;
}
