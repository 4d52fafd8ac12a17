import type { StandardSchemaV1 } from '@standard-schema/spec';
import { CATALOGUE } from './catalogue';
import type { RuleContext } from './context';
import { type CustomRule, customRule, VENDOR } from './custom';
import { expandRules, type RuleList, type RulesByPath } from './declaration';
import { withUnit } from './duration';
import { evaluate, evaluateEither } from './evaluate';
import { markNames } from './literals';
import type { MediaReference } from './media';
import { normalize } from './normalize';
import { type ParseResult, RuleError } from './result';
import { RuleMethods } from './rule-methods';
import type { RuleData, RuleOptions, SchemaData } from './schema-data';
import { toText } from './text';

/** Whether a value must be present. With `'sometimes'`, the value may be left out even if it is also `required()`. */
export type Presence = 'optional' | 'required' | 'sometimes';

type Parsed<T, P extends Presence> = P extends 'required' ? T : T | null | undefined;

/** The type of a schema's values. */
export type Infer<S> = S extends Schema<infer T, Presence> ? T : never;

/** A type with its rules. It is immutable. Make one with `s`. */
export class Schema<T = unknown, P extends Presence = Presence> extends RuleMethods {
  readonly data: SchemaData;
  /** This field only carries types for the compiler. It does not exist at run time. */
  declare readonly '~types'?: { value: T; presence: P };

  /** @internal */
  constructor(data: SchemaData) {
    super();
    this.data = normalize(data);
  }

  get '~standard'(): StandardSchemaV1.Props<unknown, Parsed<T, P>> {
    const standard = ({ valid, value, issues }: ParseResult<unknown>): StandardSchemaV1.Result<Parsed<T, P>> =>
      valid ? { value: value as Parsed<T, P> } : { issues: issues.filter(({ severity }) => severity === 'BLOCKER') };
    return {
      version: 1,
      vendor: VENDOR,
      validate: (value, options) => {
        // An `s.json` that has this schema as its check passes these options.
        const { inSetting, budget }: RuleContext = options?.libraryOptions ?? {};
        const result = evaluateEither(this.data, { value }, { inSetting, budget });
        return result instanceof Promise ? result.then(standard) : standard(result);
      },
    };
  }

  required(options?: RuleOptions & { severity?: 'BLOCKER' }): Schema<T, P extends 'sometimes' ? P : 'required'>;
  required(options: RuleOptions): this;
  required(options?: RuleOptions): unknown {
    return this.add({ code: 'REQUIRED', ...options });
  }

  /** Lets a property of an object, or an item of a list, be null. */
  nullable(): Schema<T | null, P> {
    return this.add({ code: 'NULLABLE' });
  }

  /** Applies the schema's rules only when the value is present. */
  sometimes(): Schema<T, 'sometimes'> {
    return this.add({ code: 'SOMETIMES' }) as unknown as Schema<T, 'sometimes'>;
  }

  /** Makes a media setting's value a list of files. */
  maxFiles(max: number, options?: RuleOptions): Schema<readonly MediaReference[], P> {
    return this.add({ code: 'MAXFILES', max, ...options }) as Schema as Schema<readonly MediaReference[], P>;
  }

  /** Stops the check at the first rule that refuses the value. */
  bail(): this {
    return this.rules('bail');
  }

  label(label: string): this {
    return new Schema({ ...this.data, label }) as this;
  }

  /** Adds rules written as strings or as data. */
  rules(rules: RuleList | RulesByPath): this {
    return new Schema(expandRules(this.data, rules)) as this;
  }

  /** Adds a rule that is written as a function. It runs on the server only, and not in the page. */
  custom(rule: CustomRule<T> | CustomRule<T>['check'], options?: RuleOptions): this {
    return this.add(customRule(rule, options));
  }

  /** Checks a value, and returns it as its type. @throws RuleError if a rule refuses the value */
  parse(value: unknown, context?: RuleContext): Parsed<T, P> {
    return valueOrThrow(this.safeParse(value, context));
  }

  safeParse(value: unknown, context?: RuleContext): ParseResult<Parsed<T, P>> {
    return evaluate(withKnownNames(this.data, context), { value }, context) as ParseResult<Parsed<T, P>>;
  }

  async parseAsync(value: unknown, context?: RuleContext): Promise<Parsed<T, P>> {
    return valueOrThrow(await this.safeParseAsync(value, context));
  }

  async safeParseAsync(value: unknown, context?: RuleContext): Promise<ParseResult<Parsed<T, P>>> {
    return (await evaluateEither(withKnownNames(this.data, context), { value }, context)) as ParseResult<Parsed<T, P>>;
  }

  /** Checks a value that is given as the text in which it is stored. */
  safeParseText(text: string | null, context?: RuleContext): ParseResult<Parsed<T, P>> {
    return evaluate(withKnownNames(this.data, context), { text }, context) as ParseResult<Parsed<T, P>>;
  }

  /** Returns the text in which a value is stored. */
  format(value: T): string {
    return toText(this.data, value);
  }

  toJSON(): SchemaData {
    return this.data;
  }

  protected add(rule: RuleData): this {
    return this.rules([this.data.type === 'duration' ? withParamUnits(rule) : rule]);
  }
}

/** A method such as `min` takes a duration in milliseconds, but in the rule's data a duration needs its unit. */
function withParamUnits(rule: RuleData): RuleData {
  const spelled = (given: unknown): unknown => (Array.isArray(given) ? given.map(spelled) : withUnit(given));
  const params = Object.entries(CATALOGUE.get(rule.code)?.params ?? {}).filter(([, kind]) => kind !== 'texts');
  return { ...rule, ...Object.fromEntries(params.map(([name]) => [name, spelled(rule[name])])) };
}

/** Outside the registry, a word such as `now` names another setting only if the context has a value under that name. */
function withKnownNames(data: SchemaData, context: RuleContext | undefined): SchemaData {
  return context?.other ? markNames(data, (word) => context.other?.(word) !== undefined) : data;
}

function valueOrThrow<T>(result: ParseResult<T>): T {
  if (!result.valid) throw new RuleError(result);
  return result.value;
}
