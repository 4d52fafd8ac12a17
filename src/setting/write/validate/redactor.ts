import type { EffectiveValues } from '../../read/effective-values';
import type { Redactor } from '../../registry/validator-runner';
import type { Plan } from '../plan/plan';

/** Anything shorter is taken out only where it stands alone, as it would be found inside ordinary words. */
const SHORT = 6;
/** A caller whose own text comes back as "[secret]" has guessed one. From this length on, nobody can. */
const UNGUESSABLE = 12;
const MOST_PARTS = 100;

/** Takes the domain's secrets out of what a validator says or throws. They are decrypted only if one does. */
export function redactorOf({ current, proposed }: Plan, values: EffectiveValues): Redactor {
  const { definitions } = values;
  let secrets: { name: string; form: string }[] | undefined;
  const gather = (): { name: string; form: string }[] =>
    definitions.secretNames
      .flatMap((name) => {
        const rows = new Set([current, proposed].flatMap((state) => state.rowsNamed(new Set([name]))));
        for (const { global } of [current, proposed])
          for (const row of global.rowsNamed(new Set([name]))) rows.add(row);
        const texts = [
          ...Array.from(rows, (row) => values.textIfReadable(current.domainId, row)),
          definitions.get(name)?.defaultText,
        ];
        return Array.from(new Set(texts.flatMap(formsOf)), (form) => ({ name, form }));
      })
      .sort((a, b) => b.form.length - a.form.length);

  return (text, about) =>
    (secrets ??= gather())
      .filter(
        ({ name, form }) => (form.length >= UNGUESSABLE || (about?.includes(name) ?? true)) && text.includes(form),
      )
      .reduce((redacted, { form }) => redact(redacted, form), text);
}

/** As it is, as JSON or a URL would quote it, and each text inside it if it is JSON itself. */
function formsOf(secret: string | null | undefined): string[] {
  if (!secret) return [];
  const forms = [secret, secret.trim(), JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)];
  try {
    JSON.parse(secret, (_, part: unknown) => (typeof part === 'string' && forms.push(part), part));
  } catch {
    // It is plain text.
  }
  return forms.slice(0, MOST_PARTS).filter((form) => form.trim() !== '');
}

function redact(text: string, secret: string): string {
  if (secret.length >= SHORT) return text.replaceAll(secret, '[secret]');
  return text.replaceAll(new RegExp(`(?<![\\w[])${secret.replaceAll(/\W/g, '\\$&')}(?!\\w)`, 'g'), '[secret]');
}
