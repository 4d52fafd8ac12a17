import type { EffectiveValues } from '../../read/effective-values';
import type { Plan } from '../plan/plan';

/** A secret shorter than this is taken out only where it stands alone, as it would be found inside ordinary words. */
const SHORT = 6;
/** A caller whose own text comes back as "[secret]" has guessed a secret. From this length on nobody can guess one, so it is always taken out. */
const UNGUESSABLE = 12;
const MOST_PARTS = 100;

/** Finds a domain's values in what a validator says or throws. Secrets are decrypted only when there is such a text to search. */
export class Redactor {
  private readonly formsByName = new Map<string, string[]>();

  constructor(
    private readonly plan: Plan,
    private readonly values: EffectiveValues,
  ) {}

  /**
   * Takes the secrets out of a text.
   * @param known - For a text that a client gets: the settings whose values the validator has seen. Of other settings,
   * only unguessable secrets are taken out.
   */
  redact(text: string, known?: readonly string[]): string {
    return this.secretForms(known)
      .filter((form) => text.includes(form))
      .sort((a, b) => b.length - a.length)
      .reduce((redacted, form) => redact(redacted, form), text);
  }

  /** Whether a text that cannot be changed in part, such as a code, holds a secret or one of the hidden values, ignoring case. */
  reveals(text: string, known: readonly string[], hidden: readonly string[]): boolean {
    const lowered = text.toLowerCase();
    return [...this.secretForms(known), ...hidden.flatMap((name) => this.formsOfSetting(name))].some(
      (form) => form.length <= text.length && redact(lowered, form.toLowerCase()) !== lowered,
    );
  }

  private secretForms(known: readonly string[] | undefined): string[] {
    return [...this.values.definitions.access.secrets].flatMap((name) =>
      this.formsOfSetting(name).filter((form) => form.length >= UNGUESSABLE || (known?.includes(name) ?? true)),
    );
  }

  /** The forms of the setting's values at every level, before and after the write. */
  private formsOfSetting(name: string): string[] {
    const known = this.formsByName.get(name);
    if (known) return known;
    const { current, proposed } = this.plan;
    const states = [current, proposed, current.global, proposed.global];
    const rows = new Set(states.flatMap((state) => state.rowsNamed(new Set([name]))));
    const texts = [
      ...Array.from(rows, (row) => this.values.textIfReadable(current.domainId, row)),
      this.values.definitions.get(name)?.defaultText,
    ];
    const forms = [...new Set(texts.flatMap(quotedForms))];
    this.formsByName.set(name, forms);
    return forms;
  }
}

/** The ways in which a message may quote a value: as it is, or escaped for JSON or a URL. A JSON value adds its texts and long numbers. */
function quotedForms(secret: string | null | undefined): string[] {
  if (!secret) return [];
  const forms = [secret, secret.trim(), JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)];
  try {
    JSON.parse(secret, (_, part: unknown) => {
      // A short number, such as a port, would be found in too many messages.
      const isLongNumber = typeof part === 'number' && String(part).length >= SHORT;
      if (typeof part === 'string' || isLongNumber) forms.push(String(part));
      return part;
    });
  } catch {
    // The value is plain text.
  }
  return forms.slice(0, MOST_PARTS).filter((form) => form.trim() !== '');
}

function redact(text: string, secret: string): string {
  if (secret.length >= SHORT) return text.replaceAll(secret, '[secret]');
  // A secret of digits also stands alone next to letters, as in PIN4821.
  const around = /^\d+$/.test(secret) ? '\\d' : 'A-Za-z\\d';
  const alone = new RegExp(`(?<![${around}[])${secret.replaceAll(/\W/g, '\\$&')}(?![${around}])`, 'g');
  return text.replaceAll(alone, '[secret]');
}
