import { toInstant } from '../../rules/dates';
import { offsetsAt } from '../../rules/local-time';
import { Question } from '../values/edited-value';
import type { Field } from './field';
import { input, withUnit } from './input';

/** Edits a time in the browser's own zone, and names that zone beside the field. */
export function datetimeEditor(field: Field): unknown {
  const { value } = field;
  const zone = new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const instant = toInstant(value);
  const wall = instant && new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000);
  const text = value instanceof Question ? value.typed : (wall?.toISOString().slice(0, 19).replace(/:00$/, '') ?? '');
  // When the clocks go back, a time comes twice. The control cannot show which is meant, so the offset stands beside it.
  const offsets = wall ? offsetsAt(wall.getTime(), zone) : [];
  const own = offsets.length > 1 ? offsets.find(({ ms }) => ms === Number(wall) - Number(instant)) : undefined;
  return withUnit(
    input(field, { type: 'datetime-local', text, read: (given) => readLocalTime(field, given, zone) }),
    own ? `${zone} (UTC${own.text})` : zone,
  );
}

function readLocalTime({ workspace: { t } }: Field, typed: string, zone: string): unknown {
  const wall = toInstant(`${typed}Z`)?.getTime();
  if (wall === undefined) return typed || undefined;
  const [earlier, later] = offsetsAt(wall, zone).map(({ ms, text }) => ({
    offset: `UTC${text}`,
    value: new Date(wall - ms).toISOString(),
  }));
  if (!earlier)
    return new Question(
      typed,
      () => t('This time does not exist in {zone}, as the clocks go forward then. Choose another.', { zone }),
      [],
    );
  if (!later) return earlier.value;
  return new Question(
    typed,
    () => t('This time comes twice in {zone}, as the clocks go back then. Which do you mean?', { zone }),
    [
      { label: t('The earlier ({offset})', earlier), value: earlier.value },
      { label: t('The later ({offset})', later), value: later.value },
    ],
  );
}
