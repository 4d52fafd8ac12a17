import {
  IsDefined,
  IsInt,
  IsOptional,
  IsString,
  Matches,
  Min,
  NotEquals,
  ValidateBy,
  ValidateIf,
  validateSync,
} from 'class-validator';
import { overLimit, type SettingLimits } from '../../core/limits';
import { isStorable } from '../../core/text';
import { type Finding, type SettingViolation, violationAt } from '../../core/violation';
import type { Change } from '../change';
import type { WriteOptions } from '../write';

const IsStorable = (): PropertyDecorator =>
  ValidateBy(
    { name: 'isStorable', validator: { validate: (text) => typeof text !== 'string' || isStorable(text) } },
    { message: 'The $property may not hold NUL or a lone surrogate.' },
  );

/** The constraint is named after its limit, which is an option and so is read from the instance. */
const Within = (
  limit: 'nameLength' | 'descriptionBytes' | 'valueBytes',
  measure: (text: string) => number,
): PropertyDecorator =>
  ValidateBy({
    name: limit,
    validator: {
      validate: (text, args) =>
        typeof text !== 'string' || measure(text) <= (args!.object as ChangeShape).limits[limit],
    },
  });

const bytes = (text: string): number => Buffer.byteLength(text);
const characters = (text: string): number => (text.length > 1000 ? text.length : Array.from(text).length);

/** A name or a category. The constraints run in this order, up to the first that fails. */
const IsLabel =
  (requiredBy: readonly Change['kind'][]): PropertyDecorator =>
  (target, property) => {
    const required = ({ kind }: ChangeShape): boolean => requiredBy.includes(kind);
    for (const decorate of [
      ValidateIf((shape: ChangeShape, text) => text !== undefined || required(shape)),
      IsDefined({ message: 'The $property is required.' }),
      IsString({ message: 'The $property must be text.' }),
      NotEquals('', { message: 'The $property is required.' }),
      Within('nameLength', characters),
      IsStorable(),
      Matches(/\S/, { message: 'The $property may not be blank.' }),
      Matches(/^\P{Cc}*$/u, { message: 'The $property may not hold control characters.' }),
    ]) {
      decorate(target, property);
    }
  };

class ChangeShape {
  @IsLabel(['create', 'set'])
  name: unknown;

  @IsLabel(['create'])
  category: unknown;

  @IsOptional()
  @IsStorable()
  @Within('descriptionBytes', bytes)
  @IsString({ message: 'The description must be text.' })
  description: unknown;

  @IsOptional()
  @IsStorable()
  @Within('valueBytes', bytes)
  @IsString({ message: 'The value must be text.' })
  value: unknown;

  @IsOptional()
  @Min(0, { message: 'expectedVersion may not be negative.' })
  @IsInt({ message: 'expectedVersion must be a whole number.' })
  expectedVersion: unknown;

  constructor(
    readonly kind: Change['kind'],
    readonly limits: SettingLimits,
  ) {}
}

const FIELDS = ['name', 'category', 'description', 'value', 'expectedVersion'] as const;

/** Checks the write as a whole. */
export function checkWrite(
  changes: readonly Change[],
  options: WriteOptions,
  limits: SettingLimits,
): SettingViolation[] {
  const findings: Finding[] = [];
  const comment: unknown = options.comment ?? '';
  if (changes.length > limits.changesPerWrite)
    findings.push(overLimit(limits, 'changesPerWrite', 'A write', 'changes'));
  if (typeof comment !== 'string' || !isStorable(comment)) {
    findings.push({ code: 'SHAPE', message: 'The comment must be text, without NUL or a lone surrogate.' });
  } else if (bytes(comment) > limits.descriptionBytes) {
    findings.push(overLimit(limits, 'descriptionBytes', 'A comment', 'bytes'));
  }
  return findings.map((finding) => violationAt({}, finding));
}

/** Checks what can be told from the change alone. */
export function checkShape(change: Change, limits: SettingLimits): Finding[] {
  if (change.kind === 'malformed')
    return [{ code: change.code ?? 'SHAPE', message: change.problem, path: change.path }];
  // A name that could never be stored matches nothing, and a delete that matches nothing succeeds.
  if (change.kind === 'delete' || change.kind === 'delete-override') return [];

  const shape = new ChangeShape(change.kind, limits);
  for (const field of FIELDS) shape[field] = (change as Partial<Record<typeof field, unknown>>)[field];
  const errors = validateSync(shape, { stopAtFirstError: true, validationError: { target: false, value: false } });
  return errors.flatMap(({ property, constraints = {} }) =>
    Object.entries(constraints).map(([constraint, message]) =>
      constraint in limits
        ? overLimit(
            limits,
            constraint as keyof SettingLimits,
            `A ${property}`,
            constraint === 'nameLength' ? 'characters' : 'bytes',
          )
        : { code: 'SHAPE', message },
    ),
  );
}
