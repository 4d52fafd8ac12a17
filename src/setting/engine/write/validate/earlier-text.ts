import { isJsonType } from '../../../../rules/text';
import type { RowKey } from '../../store/setting-row';
import type { ValidationInput } from './plan-validation';

type Text = string | null | undefined;

/**
 * Returns what the row held before the write. The rules need it, as a date that has passed must not block a write that leaves it unchanged.
 * An audit's plan starts from an empty domain, so an audit still reports that date.
 * @param row - The row that holds `text`, or undefined if `text` is a default.
 */
export function earlierText({ write, plan, values }: ValidationInput, row: RowKey | undefined, text: Text): Text {
  if (!row || write.options.carried) return text;
  const before = plan.current.row(row.level, row.name);
  if (values.inheritance.holdsValue(before)) return values.textIfReadable(write.caller.domainId, before);
  // The first edit of a list or an object starts from the inherited value.
  const declared = values.definitions.get(row.name);
  if (!declared || !isJsonType(declared.data)) return undefined;
  const inherited = values.inheritance.inheritedRow(plan.current, row.level, row.name);
  return inherited ? values.textIfReadable(write.caller.domainId, inherited) : declared.defaultText;
}
