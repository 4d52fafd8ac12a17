import { isAccepted, type MediaReference, referencesIn } from '../media';
import { MEDIA_TYPES, type ValueType } from '../schema-data';
import type { RuleSpec, RuleSpecs } from './rule-spec';

type Bounds = { min: number; max: number };

/** A rule that each file must meet. The message shows `field` of the first file that breaks the rule. */
function perFileRule<Field extends keyof MediaReference>(
  field: Field,
  params: RuleSpec['params'],
  types: readonly ValueType[],
  holds: (actual: NonNullable<MediaReference[Field]>, rule: never) => boolean,
): RuleSpec {
  const offender = (value: unknown, rule: never): MediaReference | undefined =>
    referencesIn(value).find(
      ({ [field]: actual }) => actual === undefined || !holds(actual as NonNullable<MediaReference[Field]>, rule),
    );
  return {
    params,
    types,
    passes: (value, rule) => offender(value, rule) === undefined,
    actual: (value, rule) => offender(value, rule)?.[field] ?? 'unknown',
    variant: (rule, _, value) => (offender(value, rule)?.[field] === undefined ? 'unknown' : undefined),
  };
}

const WITH_DIMENSIONS = ['image', 'signature', 'video'] as const;
const atLeast = (actual: number, { min }: Bounds): boolean => actual >= min;
const atMost = (actual: number, { max }: Bounds): boolean => actual <= max;

export const MEDIA: RuleSpecs = {
  ACCEPT: perFileRule('type', { types: 'mimeTypes' }, MEDIA_TYPES, (type, { types }: { types: string[] }) =>
    isAccepted(type, types),
  ),
  MAXSIZE: perFileRule('size', { max: 'bytes' }, MEDIA_TYPES, atMost),
  MAXFILES: {
    params: { max: 'count' },
    types: MEDIA_TYPES,
    passes: (value, { max }: Bounds) => referencesIn(value).length <= max,
    actual: (value) => referencesIn(value).length,
  },
  MINWIDTH: perFileRule('width', { min: 'count' }, WITH_DIMENSIONS, atLeast),
  MAXWIDTH: perFileRule('width', { max: 'count' }, WITH_DIMENSIONS, atMost),
  MINHEIGHT: perFileRule('height', { min: 'count' }, WITH_DIMENSIONS, atLeast),
  MAXHEIGHT: perFileRule('height', { max: 'count' }, WITH_DIMENSIONS, atMost),
  MAXDURATION: perFileRule('duration', { max: 'size' }, ['video', 'audio'], atMost),
};
