import type { Operation } from '../../src/contract/operation';
import { OPERATIONS } from '../../src/contract/operations';
import type { Fields, Shape } from '../../src/contract/shape';

/** One line for each route, and for each field of every request and answer, in the form that `breaksOf` compares. */
export function contractReport(): string[] {
  const lines = new Set<string>();
  function spell(shape: Shape): string {
    const { type, name, nullable, items, fields, choices = [], isRequest } = shape;
    if (fields) describe(name!, fields, isRequest);
    for (const choice of choices) lines.add(`${name} has ${choice}`);
    return (items ? `${spell(items)}[]` : (name ?? type)) + (nullable ? ' | null' : '');
  }
  function describe(name: string, fields: Fields, isRequest = false) {
    // A client builds a request as it would an interface, so a new required field is a break there.
    lines.add(`${name}: ${isRequest ? 'interface' : 'answer'}`);
    for (const [key, field] of Object.entries(fields))
      lines.add(`${name}. ${key}${field.optional ? '?' : ''}: ${spell(field)}`);
  }
  for (const [id, operation] of Object.entries<Operation>(OPERATIONS)) {
    const { method, path, privilege = 'nothing', input, answer, fileTypes = {} } = operation;
    lines.add(`${id} is ${method} /${path}, needs ${privilege}, and gives ${spell(answer)}`);
    for (const [type, shape] of Object.entries(fileTypes)) lines.add(`${id} gives ${type} with ${spell(shape)}`);
    describe(id, input, true);
  }
  return [...lines].sort();
}
