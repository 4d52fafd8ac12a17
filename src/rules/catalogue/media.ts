import { isAccepted, type MediaReference, referencesIn } from '../media';
import { MEDIA_TYPES } from '../schema-data';
import type { ValueType } from '../schema-data';
import type { RuleSpec, RuleSpecs } from './rule-spec';

type Bounds = { min: number; max: number };

/** A rule that each file must meet. A refusal tells the fact of the first that does not. */
function ofEach<Fact extends keyof MediaReference>(
  fact: Fact,
  params: RuleSpec['params'],
  types: readonly ValueType[],
  holds: (actual: NonNullable<MediaReference[Fact]>, rule: never) => boolean,
): RuleSpec {
  const offender = (value: unknown, rule: never): MediaReference | undefined =>
    referencesIn(value).find(
      ({ [fact]: actual }) => actual === undefined || !holds(actual as NonNullable<MediaReference[Fact]>, rule),
    );
  return {
    params,
    types,
    passes: (value, rule) => offender(value, rule) === undefined,
    actual: (value, rule) => offender(value, rule)?.[fact] ?? 'unknown',
    variant: (rule, _, value) => (offender(value, rule)?.[fact] === undefined ? 'unknown' : undefined),
  };
}

const VISIBLE = ['image', 'signature', 'video'] as const;
const atLeast = (actual: number, { min }: Bounds): boolean => actual >= min;
const atMost = (actual: number, { max }: Bounds): boolean => actual <= max;

export const MEDIA: RuleSpecs = {
  ACCEPT: ofEach('type', { types: 'mimeTypes' }, MEDIA_TYPES, (type, { types }: { types: string[] }) =>
    isAccepted(type, types),
  ),
  MAXSIZE: ofEach('size', { max: 'bytes' }, MEDIA_TYPES, atMost),
  MAXFILES: {
    params: { max: 'count' },
    types: MEDIA_TYPES,
    passes: (value, { max }: Bounds) => referencesIn(value).length <= max,
    actual: (value) => referencesIn(value).length,
  },
  MINWIDTH: ofEach('width', { min: 'count' }, VISIBLE, atLeast),
  MAXWIDTH: ofEach('width', { max: 'count' }, VISIBLE, atMost),
  MINHEIGHT: ofEach('height', { min: 'count' }, VISIBLE, atLeast),
  MAXHEIGHT: ofEach('height', { max: 'count' }, VISIBLE, atMost),
  MAXDURATION: ofEach('duration', { max: 'size' }, ['video', 'audio'], atMost),
};
