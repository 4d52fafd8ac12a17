import { type Change, type SetOrReset, setOrReset } from '../../model/change-set';
import type { Level } from '../../model/level';
import { requestedLevel } from '../../model/requested-level';
import type { SettingDefinition } from '../registry/definition';
import type { DefinitionCatalog } from '../registry/definition-catalog';

type TypedRequest = Omit<SetOrReset, 'name' | 'value'> & { setting: SettingDefinition; value?: unknown };

/** A value from code becomes text here, and then meets the rules like any other. */
export function typedChange(
  definitions: DefinitionCatalog,
  request: TypedRequest,
  index: number,
  level: Level | undefined,
): Change {
  const declared = definitions.require(request.setting);
  const { name } = declared;
  const { value } = request;
  if (value === undefined || value === null) return setOrReset({ ...request, name, value }, index, level);
  const { text, issue } = declared.write(value);
  if (!issue) return setOrReset({ ...request, name, value: text }, index, level);
  const at = requestedLevel(request.partnerDomainId, request.level) ?? level;
  return { kind: 'malformed', index, name, level: at, problem: issue.message, code: issue.code, path: issue.path };
}
