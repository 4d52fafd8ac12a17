import type { RuleData } from '../../../../rules';
import { othersOf } from '../../../../rules/catalogue';
import type { RuleContext } from '../../../../rules/context';
import { fromText } from '../../../../rules/text';
import type { Declared } from '../../registry/declared';
import type { DefinitionCatalog } from '../../registry/definition-catalog';
import { rulesAsValidator } from '../../registry/rules-as-validator';
import type { SettingValidatorRegistry } from '../../registry/setting-validator.registry';
import type { SettingSnapshot } from '../../registry/snapshot';
import type { ValidatorCall } from '../../registry/validator-calls';

export interface CrossValidationCall extends ValidatorCall {
  name: string;
  /** The changed setting that makes it run. */
  cause: string;
  /** All that its messages may name. */
  about: readonly string[];
}

/** A write, as one level sees it. */
interface ChangedLevel {
  /** For the rules. A cross validator gets that of its context, which notes what it reads. */
  proposed: SettingSnapshot;
  changed: ReadonlyMap<string, unknown>;
  /** A value that failed by itself would only earn a second, misleading message here. */
  invalid(this: void, name: string): boolean;
  /** Whether a rule on these names is to be checked at this level. */
  applies(this: void, names: readonly string[]): boolean;
  /** What the rules of a setting with this text must know of the write. */
  contextOf(this: void, name: string, text: string | undefined): RuleContext;
}

/** The rules between settings, and the cross validators, that these changes call for. */
export function crossValidationCalls(
  { definitions, validators }: SettingValidatorRegistry,
  { proposed, changed, invalid, applies, contextOf }: ChangedLevel,
): CrossValidationCall[] {
  const causeAmong = (names: readonly string[]): string | undefined =>
    names.some(invalid) || !applies(names) ? undefined : names.find((name) => changed.has(name));
  const involved = new Set<Declared>();
  for (const name of changed.keys()) for (const declared of definitions.related(name)) involved.add(declared);

  const calls: CrossValidationCall[] = [];
  for (const declared of involved) {
    const causeOf = (rule: RuleData): string | undefined => causeAmong([declared.name, ...othersOf(rule)]);
    const due = declared.related.filter((rule) => causeOf(rule) !== undefined);
    if (!due[0]) continue;
    const text = proposed.text(declared.name);
    // A bad stored value never blocks an edit to another setting.
    if (text !== undefined && !declared.checkType({ text }).valid) continue;
    const call = rulesAsValidator(definitions, declared, text, {
      only: (rule) => due.includes(rule),
      other: (name) => valueOf(definitions, proposed, name),
      ...contextOf(declared.name, text),
    });
    const about = [declared.name, ...due.flatMap((rule) => othersOf(rule))];
    calls.push({ ...call, name: declared.name, cause: causeOf(due[0]) as string, about });
  }
  for (const { names, validator, label } of validators.cross) {
    const name = causeAmong(names);
    if (name === undefined) continue;
    calls.push({
      label,
      source: validator,
      name,
      cause: name,
      reads: names,
      about: names,
      invoke: (context) => validator(context.proposed as SettingSnapshot, context),
    });
  }
  return calls;
}

/** A value that is not of its type is there for `required_with`, and compares with nothing. */
function valueOf(definitions: DefinitionCatalog, proposed: SettingSnapshot, name: string): unknown {
  const text = proposed.text(name);
  if (text === undefined) return undefined;
  const { value, failure } = fromText((definitions.get(name) as Declared).data, text);
  return failure ?? value;
}
