import { CATALOGUE } from '../rules/catalogue';
import type { ParamKind } from '../rules/catalogue/params';
import type { Doubt } from '../rules/doubts';
import { walkJson } from '../rules/json-text';
import { isRecord, own } from '../rules/objects';
import { type RuleData, schemaAt, type SchemaData } from '../rules/schema-data';
import { fromText, isJsonType } from '../rules/text';
import {
  readBound,
  readCondition,
  readListed,
  readNumber,
  readUntyped,
  readValue,
  TEXT,
  type Warn,
} from './typed-numbers';
import { mapParts, withNumbersAsText, Written, yamlValue } from './written-numbers';

/** Returns the type of another setting, or of a sibling property. */
type Find = (name: string) => SchemaData | undefined;

/**
 * Reads the numbers in one setting of a definitions file. A number that stands for text or for a decimal keeps its spelling. Any other
 * number is read as YAML reads it, and earns a warning in `doubts` if that drops something which its author may have meant, such as a leading zero.
 */
export class NumberReader {
  readonly doubts: Doubt[] = [];

  /** @param textByValue - Makes the rules of a text setting read `01234` as 1234, with a warning. */
  constructor(
    private readonly name: string,
    private readonly secret: boolean,
    private readonly textByValue = false,
  ) {}

  /** @param given - A schema whose rule strings have been split already, and which still holds `Written` values. */
  schema(given: SchemaData, find: Find, path: string[] = []): SchemaData {
    const { rules, properties, items, bail, multiline, ...texts } = given;
    const sibling: Find = (key) => withNumbersAsText(own(properties, key));
    const schema = withNumbersAsText({ ...texts, rules: [] });
    return {
      ...schema,
      bail: yamlValue(bail),
      multiline: yamlValue(multiline),
      rules: rules.map((rule) => (isRecord(rule) ? this.rule(rule, schema, find, path) : rule)),
      properties: mapParts(properties, (part, key) =>
        this.schema(part as SchemaData, sibling, [...path, key]),
      ) as SchemaData['properties'],
      items: items && this.schema(items, () => undefined, [...path, '*']),
    };
  }

  /** A default may also be written as it would be stored: "100" for 100. */
  default(schema: SchemaData, given: unknown): unknown {
    const warn = this.warner('The default', [], this.secret);
    const read = readValue(schema, given, warn);
    if (typeof read !== 'string' || schema.type === 'json') return read;
    const { value, failure } = fromText(schema, read);
    if (failure) return read;
    if (isJsonType(schema))
      walkJson(read, ({ path, source }) => {
        if (/^[-\d]/.test(source)) readValue(schemaAt(schema, path), new Written(source, Number(source)), warn);
      });
    return value;
  }

  private rule(rule: RuleData, schema: SchemaData, find: Find, path: string[]): RuleData {
    const { code, other } = withNumbersAsText(rule);
    const spec = CATALOGUE.get(String(code).toUpperCase());
    const warn = this.warner(`The rule ${String(code).toLowerCase()}`, path, false);
    const read = (kind: ParamKind | undefined, given: unknown): unknown => {
      if (Array.isArray(given)) return given.map((item) => read(kind, item));
      const text = withNumbersAsText(given);
      if (kind === 'comparand' && typeof text === 'string' && find(text)) return text;
      if (kind === 'size' || kind === 'step' || kind === 'comparand') return readBound(schema, given, warn);
      if (kind === 'count' || kind === 'bytes') return readNumber(given, warn);
      if (this.textByValue && given instanceof Written && schema.type === 'text' && kind && !spec?.others)
        return readUntyped(given, warn, 'The default passes only so. Correct the default, or this rule.');
      if (kind === 'values') return readListed(schema, given, warn);
      if (!(given instanceof Written) || (kind !== 'texts' && kind !== 'text')) return text;
      // A condition such as required_if lists values of the other setting.
      return readListed((spec?.others && find(String(other))) ?? TEXT, given, warn);
    };
    return mapParts(rule, (given, key) =>
      key === 'where' || key === 'ignore' ? readCondition(given, warn) : read(own(spec?.params, key), given),
    ) as RuleData;
  }

  private warner(subject: string, path: string[], secret: boolean): Warn {
    return ({ source, value }, advice) => {
      const fault = secret ? 'a number that is not read as it is written' : `${source}, which is read as ${value}`;
      this.doubts.push({ path, message: `${subject} of ${[this.name, ...path].join('.')} has ${fault}. ${advice}` });
    };
  }
}
