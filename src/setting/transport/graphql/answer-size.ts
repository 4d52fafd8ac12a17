import type { FieldNode, GraphQLResolveInfo, SelectionSetNode } from 'graphql';
import { textBytesOf } from '../../support/heap';
import { jsonParts, lengthAsJson } from '../../support/json-pieces';
import { Pace } from '../../support/pace';
import { selectedNodes } from './selected-fields';

// oxlint-disable-next-line no-control-regex
const ESCAPED = /[\0-\x1f"\\]/;
/** What graphql-js builds for each field of an answer. */
const FIELD_BYTES = 40;

export interface AnswerSize {
  /** The memory of the tree that graphql-js builds, which shares its texts with ours. */
  tree: number;
  /** The memory of its JSON. */
  text: number;
}

/** Measures what a query asks of a resolver's result, through aliases and fragments. */
export async function answerSize(data: unknown, info: GraphQLResolveInfo): Promise<AnswerSize> {
  const known = new Map<SelectionSetNode, FieldNode[]>();
  const fieldsOf = (set: SelectionSetNode): FieldNode[] => {
    const fields = known.get(set) ?? selectedNodes([set], info);
    known.set(set, fields);
    return fields;
  };
  let [tree, characters, wide] = [0, 0, false];
  const pending: [unknown, FieldNode][] = [];
  const measure = (part: unknown, node: FieldNode): void => {
    tree += FIELD_BYTES;
    characters += (node.alias ?? node.name).value.length + 4;
    if (typeof part === 'string') {
      characters += ESCAPED.test(part) ? escapedLength(part) : part.length;
      wide ||= textBytesOf(part) > part.length;
    } else if (!node.selectionSet || typeof part !== 'object' || part === null) {
      characters += lengthAsJson(part);
    } else if (Array.isArray(part)) {
      for (const item of part) pending.push([item, node]);
    } else {
      for (const field of fieldsOf(node.selectionSet))
        measure((part as Record<string, unknown>)[field.name.value], field);
    }
  };
  for (const node of info.fieldNodes) pending.push([data, node]);
  await new Pace().each(pending, ([part, node]) => measure(part, node));
  return { tree, text: characters * (wide ? 2 : 1) };
}

function escapedLength(text: string): number {
  let length = 0;
  for (const part of jsonParts(text)) length += part.length;
  return length;
}
