import type { EffectiveValues } from '../read/effective-values';
import type { Plan } from './plan';

/** Anything shorter is taken out only where it stands alone, as it would be found inside ordinary words. */
const SHORT = 6;

/** Takes the domain's secrets out of what a validator says or throws. They are decrypted only if one does. */
export function redactorOf({ current, proposed }: Plan, values: EffectiveValues): (text: string) => string {
  let secrets: string[] | undefined;
  const gather = (): string[] => {
    const names = new Set(values.definitions.secretNames);
    const texts = [current, proposed].flatMap((state) =>
      state.rowsNamed(names).map((row) => values.textIfReadable(state.domainId, row)),
    );
    const forms = [...texts, ...[...names].map((name) => values.definitions.get(name)?.defaultText)].flatMap(formsOf);
    return [...new Set(forms)].filter((form) => form.trim() !== '').sort((a, b) => b.length - a.length);
  };
  return (text) => (secrets ??= gather()).reduce(redact, text);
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
  return forms;
}

function redact(text: string, secret: string): string {
  if (secret.length >= SHORT) return text.replaceAll(secret, '[secret]');
  return text.replaceAll(new RegExp(`(?<![\\w[])${secret.replaceAll(/\W/g, '\\$&')}(?!\\w)`, 'g'), '[secret]');
}
