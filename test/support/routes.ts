import { APIS } from './apis';
import type { Client } from './client';

/** The answer of a call, or its refusal with everything that the refusal tells. */
export const outcomeOf = (call: Promise<unknown>): Promise<any> =>
  call.catch(({ message, code, violations }) => ({ refused: message, code, violations }));

/**
 * Asks for values in every way that changes nothing, over GraphQL and REST, and gives each answer as text.
 * @param names - Each is also asked for by name, and as the only one of a revert.
 * @param level - The global level, in the place of the caller's domain.
 */
export async function everyAnswer(client: Client, names: string[], revisions: number[], level?: object) {
  const calls: [string, () => Promise<unknown>][] = [['settings', () => client.list()]];
  for (const name of names) calls.push([`setting ${name}`, () => client.value(name)]);
  for (const [api, over] of Object.entries(APIS)) {
    const add = (operation: any, args = {}) =>
      calls.push([`${api} ${operation} ${JSON.stringify(args)}`, () => over(client).ask(operation, args)]);
    for (const operation of ['effectiveSettings', 'settingHistory', 'auditSettings']) add(operation, { level });
    add('effectiveSettings', { names, level });
    add('mySettings');
    add('exportSettings', { format: 'JSON', level });
    for (const name of names) {
      add('settingHistory', { name, level });
      add('settingOverrides', { name });
      add('applySettingChanges', { changes: [{ name, reset: true, level }], dryRun: true });
    }
    for (const toRevision of revisions) {
      add('revertSettings', { toRevision, dryRun: true, level });
      for (const name of names) add('revertSettings', { toRevision, names: [name], dryRun: true, level });
    }
  }
  const answers: [route: string, answer: string][] = [];
  for (const [route, call] of calls) answers.push([route, JSON.stringify(await outcomeOf(call()))]);
  return answers;
}

/** The routes that show the text to this caller. */
export async function routesShowing(text: string, client: Client, names: string[]) {
  const revisions = Array.from({ length: (await client.revision()) + 1 }, (_, n) => n);
  const answers = await everyAnswer(client, names, revisions);
  return answers.filter(([, answer]) => answer.includes(text)).map(([route]) => route);
}
