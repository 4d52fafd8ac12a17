import { type FieldNode, type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';

/** The names of the fields that a query asks of a resolver's result, through aliases and fragments. */
export function selectedFields(info: GraphQLResolveInfo): Set<string> {
  const nodes = selectedNodes(
    info.fieldNodes.map(({ selectionSet }) => selectionSet),
    info,
  );
  return new Set(nodes.map(({ name }) => name.value));
}

export function selectedNodes(
  sets: readonly (SelectionSetNode | undefined)[],
  { fragments }: GraphQLResolveInfo,
): FieldNode[] {
  const nodes: FieldNode[] = [];
  // A set, so that a fragment which is spread many times is visited once.
  const pending = new Set(sets);
  for (const selectionSet of pending) {
    for (const selection of selectionSet?.selections ?? []) {
      if (selection.kind === Kind.FIELD) nodes.push(selection);
      else if (selection.kind === Kind.INLINE_FRAGMENT) pending.add(selection.selectionSet);
      else pending.add(fragments[selection.name.value]?.selectionSet);
    }
  }
  return nodes;
}
