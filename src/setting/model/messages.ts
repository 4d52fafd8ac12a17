// The module's own messages, other than those of rules, and their translation.
import de from '../../languages/de.json';
import { fixedLength, type Language } from '../../rules/language';
import { fill } from '../../rules/wording';
import { type Message, messageBehind, type SettingViolation } from './violation';

type Placeholder<Key> = Key extends `${string}{${infer Name}}${infer Rest}` ? Name | Placeholder<Rest> : never;

export const isBuiltInText = (text: string): boolean => Object.hasOwn(de.texts, text);

/** Makes a message that has built-in translations. Hosts translate by its template too, so never change a template. */
export function worded<Template extends keyof typeof de.texts>(
  template: Template,
  params: Record<Placeholder<Template>, string | number>,
): Message {
  return { message: fill(template, params), wording: { template, params } };
}

export function inLanguage(violations: SettingViolation[], language: Language | undefined): SettingViolation[] {
  return language
    ? violations.map((each) => ({ ...each, message: translate(messageBehind(each), language) }))
    : violations;
}

function translate({ message, wording, fromHost }: Message, language: Language): string {
  // A message that no longer matches its template has had a secret taken out. Filling in the translated template would put the secret back.
  const isEdited = wording && fill(wording.template, wording.params) !== message;
  if (wording ? isEdited : fromHost) return language.finishedText(message);

  // The host's own keys may translate a message that has no built-in translation. They also win over a template that has less fixed text.
  const byTemplate = wording && language.message(wording);
  const toBeat = wording && byTemplate ? fixedLength(wording.template) : -1;
  const isHostKey = (key: string): boolean => !isBuiltInText(key) && fixedLength(key) > toBeat;
  return language.matchKeys(message, isHostKey) ?? byTemplate ?? message;
}
