import { isRecord, within } from './objects';
import { parseRuleString, type RuleWord } from './rule-strings';
import type { RuleData, SchemaData, ValueType } from './schema-data';

/** One string such as `required|between:1,1000`, or a list of such strings and of rules as data. */
export type RuleList = string | readonly (string | RuleData)[];

/** Rules by the path of a part: `a.b` for a property, `a.*.b` for one in each item, and `''` for the whole. */
export type RulesByPath = Readonly<Record<string, RuleList>>;

/** A schema as a file may write it. The type may be left to the rule strings, and a part may be its rules alone. */
export interface SchemaDeclaration extends Partial<Omit<SchemaData, 'rules' | 'options' | 'properties' | 'items'>> {
  rules?: RuleList | RulesByPath;
  options?: readonly (string | NonNullable<SchemaData['options']>[number])[];
  properties?: Readonly<Record<string, SchemaDeclaration | RuleList>>;
  items?: SchemaDeclaration | RuleList;
}

interface Draft extends Omit<SchemaDeclaration, 'type' | 'rules' | 'properties' | 'items'> {
  type?: ValueType;
  rules: RuleData[];
  properties?: Map<string, Draft>;
  items?: Draft;
}

/** Turns rule strings and paths into data, which `normalize` then checks. */
export function expandRules(declaration: SchemaDeclaration | RuleList, more: RuleList | RulesByPath = []): SchemaData {
  return finish(addRules(toDraft(declaration), more));
}

function toDraft(declaration: SchemaDeclaration | RuleList): Draft {
  const given = (isRecord(declaration) ? declaration : { rules: declaration }) as SchemaDeclaration;
  const { rules = [], properties, items, ...rest } = given;
  const draft: Draft = { ...rest, rules: [] };
  if (properties !== undefined && !isRecord(properties))
    throw new Error('"properties" must map each key to its type or rules.');
  if (properties)
    draft.properties = new Map(
      Object.entries(properties).map(([key, part]) => [key, within(key, () => toDraft(part))]),
    );
  if (items) draft.items = within('*', () => toDraft(items));
  return addRules(draft, rules);
}

function addRules(draft: Draft, rules: RuleList | RulesByPath): Draft {
  if (isRecord(rules) && typeof rules.code === 'string' && /^[A-Z_]+$/.test(rules.code)) {
    throw new Error(`Put the rule ${rules.code} in a list.`);
  }
  const entries = isRecord(rules) ? Object.entries(rules) : [['', rules] as const];
  for (const [path, list] of entries) {
    if (path === '') addList(draft, list as RuleList);
    else within(path, () => addList(path.split('.').reduce(ensurePart, draft), list as RuleList));
  }
  for (const [path] of entries) if (path !== '') requireParents(draft, path.split('.'));
  return draft;
}

/** The rules that an absent property breaks when its siblings are absent too. */
const ASKS_FOR_VALUE = /^REQUIRED(_UNLESS|_WITHOUT(_ALL)?)?$/i;
/** A parent that has one of these rules says for itself when it must be present. */
const MAY_BE_ABSENT = /^(NULLABLE|SOMETIMES|REQUIRED_\w+)$/i;

/**
 * A required part makes its parents required, up to a list or a parent that may be absent. The outermost
 * schema is never made required, because a setting must still be able to have no value and inherit one.
 */
function requireParents(whole: Draft, keys: string[]): void {
  const matching = ({ rules }: Draft, code: RegExp): RuleData[] => rules.filter((rule) => code.test(rule?.code));
  const draftAt = (length: number): Draft => keys.slice(0, length).reduce(ensurePart, whole);
  for (let length = keys.length; length > 1 && keys[length - 1] !== '*' && keys[length - 2] !== '*'; length--) {
    const [part, parent] = [draftAt(length), draftAt(length - 1)];
    const asking = matching(part, /^SOMETIMES$/i).length > 0 ? [] : matching(part, ASKS_FOR_VALUE);
    if (asking.length === 0 || matching(parent, MAY_BE_ABSENT).length > 0) return;
    const severity = asking.every((rule) => rule.severity === 'WARNING') ? 'WARNING' : undefined;
    const already = matching(parent, /^REQUIRED$/i).some(
      (rule) => severity === 'WARNING' || rule.severity !== 'WARNING',
    );
    if (!already) parent.rules.push({ code: 'REQUIRED', severity });
  }
}

function parseRuleList(list: RuleList): RuleWord[] {
  if (typeof list === 'string') return parseRuleString(list, false);
  if (!Array.isArray(list)) throw new Error(`Rules are a text or a list, not ${JSON.stringify(list)}.`);
  return list.flatMap((entry: string | RuleData) =>
    typeof entry === 'string' ? parseRuleString(entry, true) : { rule: entry },
  );
}

function addList(draft: Draft, list: RuleList): void {
  for (const word of parseRuleList(list)) {
    if ('rule' in word) draft.rules.push(word.rule);
    else if ('bail' in word) Object.assign(draft, word);
    else setType(draft, word.type);
  }
}

function ensurePart(draft: Draft, key: string): Draft {
  if (key === '*') {
    // A draft that has no type yet becomes a list, unless a later rule says that it is a record.
    if (draft.type !== undefined && draft.type !== 'record') setType(draft, 'array');
    return (draft.items ??= { rules: [] });
  }
  setType(draft, 'object');
  draft.properties ??= new Map();
  const part = draft.properties.get(key) ?? { rules: [] };
  draft.properties.set(key, part);
  return part;
}

function setType(draft: Draft, type: ValueType): void {
  const known = draft.type ?? (draft.items && type !== 'record' ? 'array' : type);
  if (known !== type) throw new Error(`It cannot be both ${known} and ${type}.`);
  draft.type = type;
}

function finish({ type, properties, items, ...draft }: Draft): SchemaData {
  return {
    ...(draft as Omit<SchemaData, 'type'>),
    type: type ?? (properties ? 'object' : items ? 'array' : draft.options ? 'select' : 'text'),
    properties: properties && Object.fromEntries(Array.from(properties, ([key, part]) => [key, finish(part)])),
    items: items && finish(items),
  };
}
