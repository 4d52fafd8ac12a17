import type { DefinitionCatalog } from '../../engine/registry/definition-catalog';
import { typedChange } from '../../engine/write/typed-change';
import { type Change, setOrReset } from '../../model/change-set';
import type { RestCall } from '../../transport/call';
import { badRequest } from '../../transport/rest/bad-request';

/** Makes the change that a `PUT` asks for. A `typedValue` is turned into text in the same way as a value from the host's code. */
export function valueChange(
  { level, input, writtenValue }: RestCall<'setValue'>,
  definitions: DefinitionCatalog,
): Change {
  const { name, value, typedValue, category, description, locked, expectedVersion } = input;
  const fields = { category, description, locked, expectedVersion };
  if (
    [value, typedValue, category ?? undefined, description, locked ?? undefined].every((field) => field === undefined)
  ) {
    throw badRequest('The body needs "value" (text) or "typedValue" (JSON). To reset a setting, use DELETE.');
  }
  if (typedValue === undefined) return setOrReset({ ...fields, name, value }, 0, level);
  if (value !== undefined) throw badRequest('Send "value" or "typedValue", not both.');

  const declared = definitions.get(name);
  if (!declared) {
    if (typedValue === null || typeof typedValue === 'string')
      return setOrReset({ ...fields, name, value: typedValue }, 0, level);
    throw badRequest('This setting has no definition, so its value is text. Send it in quotes.');
  }
  const change = typedChange(definitions, { ...fields, setting: declared.definition, value: typedValue }, 0, level);
  // The rules must judge what the client wrote, and not what parsing has left of it.
  return change.kind === 'set' && writtenValue !== undefined ? { ...change, value: writtenValue } : change;
}
