import { CATALOGUE } from './catalogue';
import type { Surroundings } from './catalogue/rule-spec';
import { type CustomRuleData, failuresIn } from './custom';
import { isThenable } from './objects';
import { StepBudget } from './pattern/budget';
import type { RuleData, SchemaData } from './schema-data';

const emptyIsRefused = new WeakMap<SchemaData, boolean>();

/** Whether stored text holds no value, so that the setting inherits. Null is blank, and so is '' if the type or a rule refuses it. */
export function isBlank(
  schema: SchemaData | undefined,
  text: string | null | undefined,
): text is null | undefined | '' {
  if (text !== '' || !schema) return text === null || text === undefined;
  if (schema.type !== 'text') return true;
  let refused = emptyIsRefused.get(schema);
  if (refused === undefined)
    emptyIsRefused.set(schema, (refused = schema.rules.some((rule) => mayRefuseEmptyText(rule, schema))));
  return refused;
}

/** Reads of a setting use this result, so it must be the same in every domain and at all times. An asynchronous or database rule counts as refusing. */
function mayRefuseEmptyText(rule: RuleData, schema: SchemaData): boolean {
  if (rule.severity === 'WARNING') return false;
  const spec = CATALOGUE.get(rule.code);
  if (!spec) return !customRuleAcceptsEmptyText(rule);
  // A rule such as `required_if` judges empty text itself, whenever this setting or the other one is written.
  if (spec.presence && spec.others) return false;
  return (
    spec.database === true ||
    ['', 'other'].some((other) => !spec.passes('' as never, rule as never, surroundingsWith(schema, other)))
  );
}

function customRuleAcceptsEmptyText({ check, runOnEmpty }: CustomRuleData): boolean {
  if (runOnEmpty) return true; // The rule judged the empty text when it was written.
  // A rule that looks at its context counts as refusing, as it may answer differently in another domain.
  let usesContext = false;
  const noteUse = <T>(result: T): T => {
    usesContext = true;
    return result;
  };
  const traps = { get: () => noteUse(undefined), has: () => noteUse(false), ownKeys: () => noteUse([]) };
  try {
    const answer = check?.('', new Proxy({}, traps));
    if (!isThenable(answer)) return !usesContext && failuresIn(answer).every(({ severity }) => severity === 'WARNING');
    answer.then(undefined, () => undefined);
  } catch {
    // The rule needs the context of a write.
  }
  return false;
}

function surroundingsWith(schema: SchemaData, other: string): Surroundings {
  return {
    schema,
    key: undefined,
    text: '',
    budget: new StepBudget(),
    timezone: undefined,
    now: () => undefined,
    other: () => other,
    schemaOf: () => undefined,
    found: () => false,
  };
}
